import type { StoredSize } from '#checker';
import { largeColumns } from '../../schema/sizes.js';
import { kindOf, operand, type Operand, TEXT } from '../../sql/operand.js';
import { sql, trusted } from '../../sql/sql.js';
import type { Source, SqlScope } from '../scope.js';
import { columnOf } from './tables.js';

/** Parsed, JSON takes several times the memory of its text. */
const JSON_FACTOR = 4;

/** It looks past masks, since a write loads the whole row. No client is given it. */
export function storedSize(scope: SqlScope, source: Source, { lazy, type }: StoredSize): Operand {
  const { dialect } = scope;
  const columns = largeColumns(scope.schema, source.entity).filter((each) => each.lazy === lazy);
  const sizes = columns.map(({ column }) => {
    const { raw, sql: text, type: own } = columnOf(scope, source, column);
    const stored = operand(raw ?? text, own);
    const bytes = sql`coalesce(${dialect.bytes(kindOf(stored) === 'bytes' ? stored.sql : dialect.cast(stored, TEXT))}, 0)`;
    return ['text', 'bytes'].includes(kindOf(stored)) ? bytes : sql`${JSON_FACTOR}.0 * ${bytes}`;
  });
  return operand(trusted(`(${['0.0', ...sizes].join(' + ')})`), type, false);
}
