/** JSON text, with dates, bigints and buffers as a client would send them. Undefined where `JSON.stringify` gives that. */
export function toJsonText(value: unknown): string | undefined {
  return JSON.stringify(value, toJsonForm);
}

/** A copy that is plain JSON data. */
export function toJsonData(value: unknown): unknown {
  const text = toJsonText(value);
  return text === undefined ? undefined : JSON.parse(text);
}

function toJsonForm(this: Record<string, unknown>, key: string, json: unknown): unknown {
  const value = this[key];
  if (typeof value === 'bigint') return String(value);
  if (ArrayBuffer.isView(value))
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
  // JSON would turn NaN and an invalid date into null, which is a valid value. As text they are refused.
  const lost = typeof value === 'number' ? !Number.isFinite(value) : json === null && value instanceof Date;
  return lost ? String(value) : json;
}
