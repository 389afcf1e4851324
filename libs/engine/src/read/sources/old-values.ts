import type { Field, Member, Relation, ValueType } from '#checker';
import { and, type Condition, not, when } from '../../sql/condition.js';
import {
  BOOLEAN,
  columnsOf,
  fromCondition,
  nullTest,
  operand,
  type Operand,
  storedType,
  TEXT,
  toCondition,
  tuple,
} from '../../sql/operand.js';
import { NULL, sql, type Sql } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { keyOf } from './tables.js';

/*
 * `@old`. Before the flush, a write reads each value that its conditions need as JSON text. It gives them back in one
 * object for each field, by the rows' keys, so that one statement tests many rows. The database writes and reads both.
 */

const JSON_TYPE: ValueType = { kind: 'json' };

/** The text that a row's values are filed under. It needs no escaping in any database's JSON path. */
export function oldKeyOf(scope: SqlScope, source: Source): Operand {
  const { dialect } = scope;
  const parts = columnsOf(keyOf(scope, source)).flatMap((part) => [dialect.hex(dialect.cursorText(part)), sql`'-'`]);
  return operand(dialect.concat(parts), TEXT, false);
}

/** The JSON text of a value, for `oldValue` to read. Each column of a composite key stands under its index. */
export function snapshotOf({ dialect }: SqlScope, value: Operand): Operand {
  const json = (part: Operand): Sql => {
    const type = storedType(part.type);
    const plain = isOpaque(type)
      ? fromCondition(not(nullTest(part)))
      : type.kind === 'bytes'
        ? operand(dialect.cursorText(part), TEXT)
        : { ...part, type };
    return sql`coalesce(${dialect.json(plain)}, 'null')`;
  };
  const parts = value.parts?.flatMap((part, index) => [sql`'${index === 0 ? sql`{` : sql`,`}"${index}":'`, json(part)]);
  return operand(dialect.concat(parts ? [...parts, sql`'}'`] : [json(value)]), TEXT, false);
}

export function oldField(scope: SqlScope, source: Source, fields: readonly Field[]): Operand {
  return oldValue(scope, source, fields, (fields.at(-1) as Field).type);
}

/** The id that the reference had. */
export function oldReference(scope: SqlScope, source: Source, relation: Relation): Operand {
  const key = relation.target.key as ValueType;
  if (key.kind !== 'tuple') return oldValue(scope, source, [relation], key);
  return tuple(
    key.items.map((type, index) => oldValue(scope, source, [relation], type, index)),
    key,
  );
}

export function wasLinkedTo(scope: SqlScope, source: Source, relation: Relation, target: Source): Condition {
  const former = columnsOf(oldReference(scope, source, relation));
  return and(
    columnsOf(keyOf(scope, target)).map((part, at) => scope.dialect.compare('==', part, former[at] as Operand)),
  );
}

/** False for a row that the statement created. */
export function wasStored(scope: SqlScope, source: Source): Condition {
  return not(nullTest(oldValue(scope, source, [], BOOLEAN)));
}

function oldValue(scope: SqlScope, source: Source, path: readonly Member[], type: ValueType, part?: number): Operand {
  const { dialect, compilation } = scope;
  const name = path.map((member) => member.name).join('.');
  const bound = compilation.bind(({ lookup }) => lookup.old?.get(name) ?? '{}');
  // It is JSON text already.
  const values = dialect.parameter({ slot: () => bound.slot(String) }, JSON_TYPE);
  const keys = [oldKeyOf(scope, source), ...(part === undefined ? [] : [operand(dialect.literal(`${part}`), TEXT)])];
  const at = (as: ValueType): Operand => dialect.jsonPath(values, keys, as);

  const stored = storedType(type);
  if (isOpaque(stored)) return operand(when(toCondition(at(BOOLEAN)), sql`true`), type);
  if (stored.kind === 'bytes')
    return operand(dialect.cursorValue({ slot: () => at(TEXT).sql }, operand(NULL, type)), type);
  // Cast, so that an index on the column that it is compared with serves.
  const read = (as: ValueType): Sql => dialect.cast(at(as), stored);
  const isExact = stored.kind === 'bigint' || stored.kind === 'decimal';
  return operand(isExact ? sql`coalesce(${read(stored)}, ${read(TEXT)})` : read(stored), type);
}

/** An embeddable, or a list of them, can only be tested for null. */
function isOpaque(type: ValueType): boolean {
  return (type.kind === 'array' ? type.item : type).kind === 'embeddable';
}
