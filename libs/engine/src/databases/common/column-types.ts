import { type EntityProperty, type Platform, type Type, types } from '@mikro-orm/core';
import type { ValueType } from '#checker';

const NATIVE: ValueType = { kind: 'text', native: true };

type Sizes = readonly (number | undefined)[];

/** PostgreSQL's column types. The other databases share most of their names. */
const TYPES: readonly (readonly [names: RegExp, type: (sizes: Sizes) => ValueType])[] = [
  [/^(smallint|int2)$/, () => ({ kind: 'integer', min: -32_768, max: 32_767 })],
  [/^(int|integer|int4)$/, () => ({ kind: 'integer', min: -(2 ** 31), max: 2 ** 31 - 1 })],
  [/^(bigint|int8)$/, () => ({ kind: 'bigint' })],
  [/^(numeric|decimal)$/, ([precision, scale]) => ({ kind: 'decimal', precision, scale: precision && (scale ?? 0) })],
  [/^(real|float4)$/, () => ({ kind: 'float', single: true })],
  [/^(double precision|double|float8|float)$/, ([bits = 53]) => ({ kind: 'float', single: bits <= 24 })],
  [/^(varchar|character varying|text|(.+\.)?citext)$/, ([length]) => ({ kind: 'text', length })],
  [/^(char|character)$/, ([length = 1]) => ({ kind: 'text', length, padded: true })],
  [/^bpchar$/, ([length]) => ({ kind: 'text', length, padded: true })],
  [/^bool(ean)?$/, () => ({ kind: 'boolean' })],
  [/^uuid$/, () => ({ kind: 'uuid' })],
  [/^date$/, () => ({ kind: 'date' })],
  [/^time( without time zone)?$/, () => ({ kind: 'time' })],
  [/^timestamp(tz| with(out)? time zone)?$/, () => ({ kind: 'datetime' })],
  [/^interval\b/, () => ({ kind: 'interval' })],
  [/^bytea$/, () => ({ kind: 'bytes' })],
  [/^jsonb?$/, () => ({ kind: 'json' })],
];

/** A type that the language has no form for, such as `inet` or a range, is the text that the database writes it as. */
export function standardType(sqlType: string): ValueType {
  const item = /^(.*?)(?:\s*\[\d*\]| array)$/i.exec(sqlType)?.[1];
  if (item) return { kind: 'array', item: standardType(item) };
  return TYPES.find(([names]) => names.test(baseName(sqlType)))?.[1](sizesOf(sqlType)) ?? NATIVE;
}

export function sizesOf(sqlType: string): number[] {
  return /\(([\d\s,]+)\)/.exec(sqlType)?.[1]?.split(',').map(Number) ?? [];
}

/** For MySQL and SQLite. Neither has a type for durations, so one stays the text that is stored. */
export function sharedType(sqlType: string, mapped: Type<unknown>): ValueType {
  if (/^datetime\b/i.test(sqlType)) return { kind: 'datetime', finite: true };
  if (/^(tiny|medium|long)?blob\b|^(var)?binary\b/i.test(sqlType)) return { kind: 'bytes' };
  const column = standardType(sqlType);
  if (column.kind === 'date' || column.kind === 'datetime') return { ...column, finite: true };
  if (column.kind === 'text' && mapped instanceof types.uuid) return { kind: 'uuid' };
  return column.kind === 'interval' || column.kind === 'array' ? NATIVE : column;
}

export function mappedType(property: EntityProperty, platform: Platform): Type<unknown> {
  return (property.customType as Type<unknown> | undefined) ?? platform.getMappedType(property.type);
}

export function baseName(sqlType: string): string {
  return sqlType.toLowerCase().replace(/\s*\(.*?\)/, '');
}
