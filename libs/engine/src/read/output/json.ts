import type { ValueType } from '#checker';
import { isNull, not, when } from '../../sql/condition.js';
import { isNullOperand, type Operand } from '../../sql/operand.js';
import { NULL, sql, type Sql } from '../../sql/sql.js';
import type { Scope } from '../scope.js';
import type { Present } from './presentation.js';

/** SQL that builds JSON text. */
export interface Json {
  /** SQL's null stands for JSON's. */
  readonly sql: Sql;
  /** A cheaper way to write it into an object. */
  readonly parts?: readonly Sql[];
  /** What JavaScript must still do to the value. Where no part of a result has this, it is passed on unparsed. */
  readonly present?: Present;
  /** It holds a list of rows, so its size is not bounded by that of a row. */
  readonly lists?: boolean;
}

/** Punctuation and names from the model, or SQL that is never null. */
export type Piece = { readonly text: string } | Sql;

export function assemble(scope: Scope, pieces: readonly Piece[]): Sql {
  const parts: Sql[] = [];
  let pending = '';
  for (const piece of pieces) {
    if (typeof piece !== 'string') pending += piece.text;
    else parts.push(...(pending ? [scope.dialect.literal(pending)] : []), piece);
    if (typeof piece === 'string') pending = '';
  }
  return scope.dialect.concat(pending ? [...parts, scope.dialect.literal(pending)] : parts);
}

export function orNull(json: Sql): Sql {
  return sql`coalesce(${json}, 'null')`;
}

export function listOf(scope: Scope, items: readonly Sql[]): Sql {
  const separated = items.flatMap((item, index): Piece[] => [{ text: index === 0 ? '' : ',' }, orNull(item)]);
  return assemble(scope, [{ text: '[' }, ...separated, { text: ']' }]);
}

export function jsonOf(scope: Scope, value: Operand): Json {
  if (isNullOperand(value)) return { sql: NULL };
  const present = converterOf(value.type);
  if (!value.parts) return { sql: scope.dialect.json(value), parts: scope.dialect.jsonParts?.(value), present };
  const items = value.parts.map((part) => jsonOf(scope, part).sql);
  return { sql: when(not(isNull(value.sql)), listOf(scope, items)), present };
}

/** From what is stored to what a client gets, for the types that the app's code converts. */
export function converterOf(type: ValueType): ((value: unknown) => unknown) | undefined {
  switch (type.kind) {
    case 'custom': {
      const convert = type.codec?.toClient;
      return convert && ((value) => (value === null ? null : (convert(value) ?? null)));
    }
    case 'array': {
      const convert = converterOf(type.item);
      return convert && ((value) => (value as unknown[] | null)?.map(convert) ?? null);
    }
    case 'tuple': {
      const parts = type.items.map(converterOf);
      if (parts.every((part) => !part)) return undefined;
      return (value) => (value as unknown[] | null)?.map((item, index) => parts[index]?.(item) ?? item) ?? null;
    }
    default:
      return undefined;
  }
}
