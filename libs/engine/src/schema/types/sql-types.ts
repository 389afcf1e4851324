// PostgreSQL's column types. The other databases share most of their names.
import type { ValueType } from '#checker';

const CONSTRAINTS = /\s+(?:generated|collate|primary key|not null|null|default|unique|check|references)\b.*$/is;

const SERIALS = new Map([
  ['smallserial', 'smallint'],
  ['serial2', 'smallint'],
  ['serial', 'int'],
  ['serial4', 'int'],
  ['bigserial', 'bigint'],
  ['serial8', 'bigint'],
]);

type Sizes = readonly (number | undefined)[];

const TYPES: readonly (readonly [names: RegExp, type: (sizes: Sizes) => ValueType])[] = [
  [/^(smallint|int2)$/, () => ({ kind: 'integer', min: -32_768, max: 32_767 })],
  [/^(int|integer|int4)$/, () => ({ kind: 'integer', min: -(2 ** 31), max: 2 ** 31 - 1 })],
  [/^(bigint|int8)$/, () => ({ kind: 'bigint' })],
  [/^(numeric|decimal)$/, ([precision, scale]) => ({ kind: 'decimal', precision, scale: precision && (scale ?? 0) })],
  [/^(real|float4)$/, () => ({ kind: 'float', single: true })],
  [/^(double precision|double|float8|float)$/, ([bits = 53]) => ({ kind: 'float', single: bits <= 24 })],
  [/^(varchar|character varying|bpchar|text|(.+\.)?citext)$/, ([length]) => ({ kind: 'text', length })],
  [/^(char|character)$/, ([length = 1]) => ({ kind: 'text', length })],
  [/^bool(ean)?$/, () => ({ kind: 'boolean' })],
  [/^uuid$/, () => ({ kind: 'uuid' })],
  [/^date$/, () => ({ kind: 'date' })],
  [/^time( without time zone)?$/, () => ({ kind: 'time' })],
  [/^timestamp(tz| with(out)? time zone)?$/, () => ({ kind: 'datetime' })],
  [/^interval\b/, () => ({ kind: 'interval' })],
  [/^bytea$/, () => ({ kind: 'bytes' })],
  [/^jsonb?$/, () => ({ kind: 'json' })],
];

/** A column's declaration as a type that a value can be cast to. */
export function castableType(declaration: string): string {
  const type = declaration.replace(CONSTRAINTS, '').trim();
  return SERIALS.get(type.toLowerCase()) ?? type;
}

/** A type that the language has no form for, such as `inet` or a range, is the text that the database writes it as. */
export function valueTypeOf(sqlType: string): ValueType {
  const item = /^(.*?)(?:\s*\[\d*\]| array)$/i.exec(sqlType)?.[1];
  if (item) return { kind: 'array', item: valueTypeOf(item) };
  const sizes = /\(([\d\s,]+)\)/.exec(sqlType)?.[1]?.split(',').map(Number) ?? [];
  return TYPES.find(([names]) => names.test(baseName(sqlType)))?.[1](sizes) ?? { kind: 'text', native: true };
}

/** Whether the column holds a date and time without saying in which zone. */
export function isZoneless(sqlType: string): boolean {
  return /^timestamp( without time zone)?(\[\])?$/.test(baseName(sqlType));
}

/** What the driver makes of a value that the language holds as text. */
export function parsedByDriver(sqlType: string, text: string): unknown {
  const point = baseName(sqlType) === 'point' && /^\((.*),(.*)\)$/.exec(text);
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

function baseName(sqlType: string): string {
  return sqlType.toLowerCase().replace(/\s*\(.*?\)/, '');
}
