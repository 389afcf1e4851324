import { tooComplex } from '../../execute/errors.js';
import type { Sql } from '../../sql/sql.js';

const MAX_REPEATED = 30_000;

/** For SQL that names a value twice, where there is no way to give it a name. Nesting would double it without end. */
export function repeated(value: Sql): Sql {
  if (value.length > MAX_REPEATED) throw tooComplex();
  return value;
}
