import type { ValueType } from '#checker';
import { splitBySize } from '../../request/split-by-size.js';
import { isNull, not, when, type Condition } from '../../sql/condition.js';
import { isNullOperand, type Operand } from '../../sql/operand.js';
import { NULL, sql, type Sql } from '../../sql/sql.js';
import { boundText } from '../expression/bound-value.js';
import type { SqlScope } from '../scope.js';
import { place, type Present } from './presentation.js';
import { concatWithinSize, sizeOfValue } from './size-guard.js';

/** SQL that builds JSON text. */
export interface JsonSql {
  /** SQL's null stands for JSON's. */
  readonly sql: Sql;
  /** A cheaper way to write it into an object. */
  readonly parts?: readonly Sql[];
  /** What JavaScript must still do to the value. Where no part of a result has this, it is passed on unparsed. */
  readonly present?: Present;
  /** It holds a list of rows, so its size is not bounded by that of a row. */
  readonly lists?: boolean;
  /** About the most bytes that it takes, where that is known. */
  readonly size?: number;
}

/** Punctuation and names from the model, or SQL that is never null. */
export type Piece = { readonly text: string } | Sql;

export function assemble(scope: SqlScope, pieces: readonly Piece[]): Sql {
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

export function listOf(scope: SqlScope, items: readonly Sql[]): Sql {
  const separated = items.flatMap((item, index): Piece[] => [{ text: index === 0 ? '' : ',' }, orNull(item)]);
  return assemble(scope, [{ text: '[' }, ...separated, { text: ']' }]);
}

export function jsonOf(scope: SqlScope, value: Operand): JsonSql {
  if (isNullOperand(value)) return { sql: NULL, size: 0 };
  const present = converterOf(value.type);
  const size = sizeOfValue(scope, value.type);
  if (!value.parts) return { sql: scope.dialect.json(value), parts: scope.dialect.jsonParts?.(value), present, size };
  const items = value.parts.map((part) => jsonOf(scope, part).sql);
  return { sql: when(not(isNull(value.sql)), listOf(scope, items)), present, size };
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

export interface Property {
  readonly key: string;
  readonly json: JsonSql;
  /** The client chose the key. */
  readonly aliased?: boolean;
  /** Only these rows have the property. */
  readonly only?: Condition;
}

interface PropertyPresenter {
  readonly sent: string;
  readonly key: string;
  readonly present: Present;
}

interface Entry {
  readonly pieces: readonly Piece[];
  readonly size: number;
}

const TIMES_TOO_LARGE = 4;
const HARMLESS_BYTES = 65_536;

export function objectJson(scope: SqlScope, properties: readonly Property[]): JsonSql {
  const always = properties.filter(({ only = true }) => only === true);
  const sometimes = properties.filter(({ only = true }) => typeof only !== 'boolean');
  const presenters: PropertyPresenter[] = [];
  const entries = [...always, ...sometimes].map(({ key, json, aliased, only = true }, index): Entry => {
    // Two subclasses may finish one key in different ways, so each sends it under a name of its own.
    const sent = only !== true && json.present ? `\0${index}` : key;
    if (json.present) presenters.push({ sent, key, present: json.present });
    const name = `${index === 0 ? '' : ','}${JSON.stringify(sent)}:`;
    const entry = [aliased ? boundText(scope, name).sql : { text: name }, ...(json.parts ?? [orNull(json.sql)])];
    const pieces = only === true ? entry : [when(only, assemble(scope, entry), sql`''`)];
    return { pieces, size: name.length + (json.size ?? sizeOfValue(scope)) };
  });
  return {
    ...braced(scope, entries),
    present: presenters.length === 0 ? undefined : presentingProperties(presenters),
    lists: properties.some(({ json }) => json.lists),
  };
}

/** Its parts are all built before they are joined, so an object that could be several times too large is built in steps. */
function braced(scope: SqlScope, entries: readonly Entry[]): Pick<JsonSql, 'sql' | 'size'> {
  const { resultBytes } = scope.compilation.limits;
  const piecesOf = (some: readonly Entry[]): Piece[] => some.flatMap(({ pieces }) => pieces);
  const around = (pieces: readonly Piece[]): Sql => assemble(scope, [{ text: '{' }, ...pieces, { text: '}' }]);
  const size = entries.reduce((sum, entry) => sum + entry.size, 0);
  if (!scope.dialect.unmerged || size < Math.max(TIMES_TOO_LARGE * resultBytes, HARMLESS_BYTES))
    return { sql: around(piecesOf(entries)), size };
  const steps = splitBySize(entries, (entry) => entry.size, resultBytes).map((some) => assemble(scope, piecesOf(some)));
  return { sql: around([concatWithinSize(scope, steps)]), size: resultBytes };
}

function presentingProperties(presenters: readonly PropertyPresenter[]): Present {
  return (value, presentation) => {
    const object = value as Record<string, unknown> | null;
    for (const { sent, key, present } of presenters) {
      if (!object || !Object.hasOwn(object, sent)) continue;
      const finished = present(object[sent], presentation);
      if (sent !== key) {
        Reflect.deleteProperty(object, sent);
        // Defined and not assigned, since the client may have chosen `__proto__`.
        Object.defineProperty(object, key, { value: null, enumerable: true, writable: true, configurable: true });
      }
      place(object, key, finished);
    }
    return object;
  };
}
