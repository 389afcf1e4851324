import type { ValueType } from '#checker';
import type { ClauseDialect, Dialect } from '../../../sql/dialect.js';
import { kindOf, operand, storedType, TEXT, withBothNulls } from '../../../sql/operand.js';
import type { OrderTerm } from '../../../sql/select.js';
import { sql, type Sql } from '../../../sql/sql.js';
import { isDocument } from '../../common/arrays.js';
import { comparisons } from './comparisons.js';
import { documentOrder } from './documents.js';
import { functions } from './functions.js';
import { floatText, json } from './json.js';
import { typed } from './types.js';
import { values } from './values.js';

const ZERO_PART = /^(0000|\d{4}-00|\d{4}-\d\d-00)/;

const clauses: ClauseDialect = {
  lateral: false,
  keepsDerivedOrder: false,
  nullsSubselects: true,
  seeksRows: false,
  checksKeysByRow: true,

  sortKeys(value) {
    if (kindOf(value) === 'json') return documentOrder(value.sql);
    // MySQL sorts lists and objects by their size, but compares them by their items.
    if (isDocument(value.type)) return [operand(sql`concat(${value.raw ?? value.sql})`, TEXT, value.nullable)];
    // A zero date keeps its place in the index, before every other date.
    return [withBothNulls(value)];
  },

  order(key, { descending, nullsFirst, nullable, joining, computed }) {
    const directed = (term: Sql, down: boolean): OrderTerm => ({ key: term, direction: down ? 'desc' : 'asc' });
    // MySQL's `group_concat` drops a constant term and gives its direction to the next. So none may be constant,
    // as `is null` is where the server knows the answer.
    const term = joining && computed ? sql`if(rand() < 1, ${key}, null)` : key;
    // Nulls are the smallest, and there is no clause to say otherwise. `group_concat` takes them for zero.
    const native = !nullable || (nullsFirst !== descending && !joining);
    return [...(native ? [] : [directed(sql`${term} <=> null`, nullsFirst)]), directed(term, descending)];
  },

  count: (bound) => bound.slot(String),

  cursorText(key) {
    if (kindOf(key) === 'bytes') return sql`hex(${key.sql})`;
    return kindOf(key) === 'float' ? floatText(typed(key.sql, key.type)) : sql`concat(${key.sql})`;
  },

  cursorValue(bound, key) {
    const type = storedType(key.type);
    if (type.kind === 'bytes') return sql`unhex(${bound.slot(String)})`;
    // A strict `sql_mode` would cast such a date to null, but compares its digits.
    if ((type.kind === 'date' || type.kind === 'datetime') && bound.trait?.((text) => ZERO_PART.test(String(text)))) {
      const digits = bound.slot((text) => String(text).replace(/[-: ]/g, ''));
      return typed(digits, { kind: 'decimal', scale: 6 });
    }
    // A sum, or an unsigned key, may not fit in a signed integer.
    const whole: ValueType = { kind: 'decimal', scale: 0 };
    return typed(
      bound.slot(String),
      type.kind === 'bigint' ? whole : type.kind === 'decimal' ? { kind: 'decimal' } : type,
    );
  },

  explain: (statement) => `explain format=json ${statement}`,
};

/** MySQL and MariaDB. Either driver may reach either server, so the SQL keeps to what both have. */
export const mysqlDialect: Dialect = {
  numbered: false,
  placeholder: () => '?',
  ...values,
  ...comparisons,
  ...functions,
  ...json,
  ...clauses,
};
