import type { ArrayType, CustomType, EmbeddableType, TupleType, ValueType } from '../model/value-type.js';
import { readDate, readDatetime, readTime } from './calendar.js';
import { mismatch } from './describe-type.js';
import { readDuration } from './duration.js';
import { ExactNumber } from './exact-number.js';
import { Fault, type ValueMode } from './fault.js';
import { readInfinity } from './infinity.js';
import { readEntries, readItems, readJson } from './json.js';
import { readExact, readFloat } from './numbers.js';
import { readBytes, readText, readUuid } from './strings.js';

export type ReadValue = { readonly ok: true; readonly value: unknown } | { readonly ok: false; readonly fault: string };

/**
 * Turns an argument, a literal or a context value into the JSON form of its type, or says why it is not one.
 * As an operand, an exact number comes back as decimal text, and a custom value in its stored form.
 * JSON that nests deeper than `maxNesting` throws `LIMIT_EXCEEDED`.
 */
export function readValue(type: ValueType, input: unknown, mode: ValueMode, maxNesting: number): ReadValue {
  const value = read(type, input, mode, maxNesting);
  return value instanceof Fault ? { ok: false, fault: value.toString() } : { ok: true, value };
}

function read(type: ValueType, input: unknown, mode: ValueMode, maxNesting: number): unknown {
  if (input === null || input === undefined) return null;
  switch (type.kind) {
    case 'integer':
    case 'bigint':
    case 'decimal':
      return readExact(type, input, mode);
    case 'float':
      return readFloat(type, input, mode);
    case 'text':
      return typeof input === 'string' ? readText(input, mode === 'stored' ? type.length : undefined) : mismatch(type);
    case 'enum':
      return readMember(type.members, input) ?? mismatch(type);
    case 'boolean':
      return readBoolean(input) ?? mismatch(type);
    case 'uuid':
      return readUuid(input) ?? mismatch(type);
    case 'date':
      return readDate(input) ?? readInfinite(type, input);
    case 'time':
      return readTime(input) ?? mismatch(type);
    case 'datetime':
      return readDatetime(input, type.digits) ?? readInfinite(type, input);
    case 'interval':
      return readDuration(input) ?? mismatch(type);
    case 'bytes':
      return readBytes(input) ?? mismatch(type);
    case 'json':
      return readJson(input, maxNesting);
    case 'array':
      return readArray(type, input, mode, maxNesting);
    case 'tuple':
      return readTuple(type, input, mode, maxNesting);
    case 'embeddable':
      return readEmbeddable(type, input, mode, maxNesting);
    case 'custom':
      return readCustom(type, input, mode, maxNesting);
  }
}

function readInfinite(type: ValueType & { finite?: boolean }, input: unknown): string | Fault {
  const text = readInfinity(input);
  if (text === undefined) return mismatch(type);
  return type.finite ? new Fault('cannot be infinite in this database') : text;
}

function readMember(members: readonly (string | number)[], input: unknown): string | number | undefined {
  const value = input instanceof ExactNumber ? Number(input.text) : input;
  return members.find((member) => member === value);
}

function readBoolean(input: unknown): boolean | undefined {
  if (input === true || input === 'true') return true;
  return input === false || input === 'false' ? false : undefined;
}

function readArray(type: ArrayType, input: unknown, mode: ValueMode, maxNesting: number): unknown {
  if (!Array.isArray(input)) return mismatch(type);
  // The ORM cannot write a null among enum members or embeddables.
  const dense = mode === 'stored' && (type.item.kind === 'enum' || type.item.kind === 'embeddable');
  return readItems(input, (item) => read(type.item, item, mode, maxNesting) ?? (dense ? mismatch(type.item) : null));
}

function readTuple(type: TupleType, input: unknown, mode: ValueMode, maxNesting: number): unknown {
  if (!Array.isArray(input) || input.length !== type.items.length) return mismatch(type);
  return readItems(type.items, (_, index) => {
    const item = type.items[index] as ValueType;
    return read(item, input[index], mode, maxNesting) ?? mismatch(item);
  });
}

/** Omitted fields stay omitted, since an embeddable is patched. */
function readEmbeddable(type: EmbeddableType, input: unknown, mode: ValueMode, maxNesting: number): unknown {
  if (!isMap(input)) return mismatch(type);
  const readField = (value: unknown, name: string): unknown => {
    const field = type.fields.get(name);
    if (!field || field.hidden) return new Fault('has no such field');
    if (mode === 'stored' && !field.input) return new Fault('has a field that only the server sets');
    if (mode === 'stored' && value === null && !field.nullable) return new Fault('must not be null');
    return read(field.type, value, mode, maxNesting);
  };
  return readEntries(input, readField, true);
}

function readCustom({ codec, stored }: CustomType, input: unknown, mode: ValueMode, maxNesting: number): unknown {
  const json = readJson(input, maxNesting);
  if (json instanceof Fault || !codec) return json;
  const given = json instanceof ExactNumber ? json.text : json;
  let converted: unknown;
  try {
    converted = codec.toStored(given);
  } catch {
    // What the app's converter throws may show its internals.
    return new Fault('is not a value that its type accepts');
  }
  const value = read(stored, converted, mode, maxNesting);
  if (value instanceof Fault || mode === 'operand') return value;
  return value === null ? new Fault('is not a value that its type accepts') : given;
}

function isMap(input: unknown): input is object {
  const special = Array.isArray(input) || input instanceof ExactNumber || input instanceof Date;
  return typeof input === 'object' && !special;
}
