import type { EntityMetadata } from '@mikro-orm/core';
import type { Field, ValueType } from '#checker';
import type { FormulaSql } from '../../schema/schema.js';
import { and, not, or, when, type Condition } from '../../sql/condition.js';
import { nullTest, operand, TEXT, type Operand } from '../../sql/operand.js';
import { sql, trusted, type Sql } from '../../sql/sql.js';
import type { SqlScope, Source } from '../scope.js';
import { isPresent } from './classes.js';
import { oldField } from './old-values.js';
import { masked } from './references.js';
import { mask } from './row-policy.js';
import { columnOf, inTable, quote, schemaOf } from './tables.js';

const JSON_TYPE = { kind: 'json' } as const;

/**
 * The only access to a field's value: null where its rule masks it. `fields` is a field or a path into an embeddable.
 */
export function fieldOf(scope: SqlScope, source: Source, fields: readonly Field[]): Operand {
  return masked((source.old ? oldField : unmasked)(scope, source, fields), fieldShows(scope, source, fields));
}

export function fieldShows(scope: SqlScope, source: Source, fields: readonly Field[]): Condition {
  return and(fields.map((field) => mask(scope, source, field)));
}

function unmasked(scope: SqlScope, source: Source, fields: readonly Field[]): Operand {
  const field = fields.at(-1);
  if (!field) throw new Error('A path ends in a field.');
  const { storage } = scope.schema.field(field);
  switch (storage.kind) {
    case 'column':
    case 'document':
      return columnOf(scope, source, { ...storage.column, type: field.type, nullable: mayBeNull(fields) });
    case 'formula':
      return formula(scope, source, field, storage.sql);
    case 'key': {
      const document = { ...unmasked(scope, source, fields.slice(0, -1)), type: JSON_TYPE };
      return inDocument(scope, document, storage.key, field.type);
    }
    case 'inline':
      return operand(when(isFilled(scope, source, fields), sql`true`), field.type);
    case 'computed':
      throw new Error(`${field.name} is computed, and has no SQL.`);
  }
}

function inDocument({ dialect }: SqlScope, document: Operand, key: string, type: ValueType): Operand {
  const path = [operand(dialect.literal(key), TEXT)];
  const value = dialect.jsonPath(document, path, type);
  if (type.kind !== 'bigint' && type.kind !== 'decimal') return value;
  // MikroORM writes an exact number as a string, unless the entity holds it as a number.
  return operand(sql`coalesce(${value.sql}, ${dialect.cast(dialect.jsonPath(document, path, TEXT), type)})`, type);
}

function formula(scope: SqlScope, source: Source, field: Field, write: FormulaSql): Operand {
  const { meta } = scope.schema.table(field.entity);
  const schema = schemaOf(scope, meta);
  // Under table-per-type inheritance it may name columns in the table of each base.
  const within = (table: EntityMetadata, aliases: readonly Sql[]): Sql =>
    inTable(scope, source, table, (alias) => {
      if (table.tptParent) return within(table.tptParent, [...aliases, alias]);
      const [own = alias, ...bases] = [...aliases, alias].map((each) => quote(scope, each));
      return sql`(${trusted(write(own, schema, bases))})`;
    });
  const text = within(meta, []);
  // A formula may give a value for a row that a left join did not find.
  return scope.dialect.stored(when(isPresent(scope, source), text), field.type, true);
}

/** An embeddable that is spread over columns is there when any of them is. It can only be tested for null. */
function isFilled(scope: SqlScope, source: Source, fields: readonly Field[]): Condition {
  const field = fields.at(-1);
  if (field?.type.kind !== 'embeddable' || !field.nullable) return isPresent(scope, source);
  const stored = [...field.type.fields.values()].filter(
    (inner) => !['computed', 'formula'].includes(scope.schema.field(inner).storage.kind),
  );
  // A field that is always there says only that the embeddable is. Any other counts where the caller can read it.
  const counts = (inner: Field): Condition =>
    inner.required || scope.at.visibility !== 'caller' || (!inner.hidden && mask(scope, source, inner));
  return or(stored.map((inner) => and([counts(inner), not(nullTest(unmasked(scope, source, [...fields, inner])))])));
}

function mayBeNull(fields: readonly Field[]): boolean {
  return fields.some((field) => field.nullable);
}
