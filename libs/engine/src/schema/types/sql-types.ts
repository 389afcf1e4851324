const CONSTRAINTS = /\s+(?:generated|collate|primary key|not null|null|default|unique|check|references)\b.*$/is;

const SERIALS = new Map([
  ['smallserial', 'smallint'],
  ['serial2', 'smallint'],
  ['serial', 'int'],
  ['serial4', 'int'],
  ['bigserial', 'bigint'],
  ['serial8', 'bigint'],
]);

/** A column's declaration as a type that a value can be cast to. */
export function castableType(declaration: string): string {
  const type = declaration.replace(CONSTRAINTS, '').trim();
  return SERIALS.get(type.toLowerCase()) ?? type;
}

/** What the driver makes of a value that the language holds as text. */
export function parsedByDriver(sqlType: string, text: string): unknown {
  const point = sqlType.toLowerCase() === 'point' && /^\((.*),(.*)\)$/.exec(text);
  return point ? { x: Number(point[1]), y: Number(point[2]) } : text;
}

/** An ISO 8601 duration as the driver receives it: `1 years 2 mons 3 days -04:05:06`. */
export function intervalText(duration: string): string {
  const [date = '', time = ''] = duration.split('T');
  const amount = (part: string, unit: string): number => Number(new RegExp(`(-?[\\d.]+)${unit}`).exec(part)?.[1] ?? 0);
  const clock = ['H', 'M', 'S'].map((unit) => String(Math.abs(amount(time, unit))).replace(/^\d(?!\d)/, '0$&'));
  const sign = time.includes('-') ? '-' : '';
  return `${amount(date, 'Y')} years ${amount(date, 'M')} mons ${amount(date, 'D')} days ${sign}${clock.join(':')}`;
}

/** The literal for a list that the ORM would change: it quotes neither "null" nor white space, and escapes as JSON. */
export function carefulArray(items: readonly unknown[]): string | undefined {
  if (!items.some((item) => typeof item === 'string' && /^null$|^\s|\s$|\p{Control}/iu.test(item))) return undefined;
  return `{${items.map((item) => (item === null ? 'NULL' : `"${String(item).replace(/["\\]/g, '\\$&')}"`)).join()}}`;
}
