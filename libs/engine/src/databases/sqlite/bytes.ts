/** SQLite has no base64, so a statement sends bytes as hex between two of these. JSON text never holds one bare. */
export const BYTES_MARK = '\x02';

export function withBase64(json: string): string {
  if (!json.includes(BYTES_MARK)) return json;
  return json
    .split(BYTES_MARK)
    .map((part, index) => (index % 2 === 0 ? part : `"${Buffer.from(part, 'hex').toString('base64')}"`))
    .join('');
}
