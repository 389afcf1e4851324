export type JsonObject = Readonly<Record<string, unknown>>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Undefined where the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** What a pane holds: nothing counts as `{}`, and anything but an object as undefined. */
export function parseObject(text: string): JsonObject | undefined {
  const value = text.trim() === '' ? {} : parseJson(text);
  return isObject(value) ? value : undefined;
}

export function printObject(value: JsonObject = {}): string {
  return Object.keys(value).length === 0 ? '' : JSON.stringify(value, null, 2);
}
