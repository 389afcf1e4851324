import type { StatementBudget } from '../../../sql/dialect.js';
import type { Operand } from '../../../sql/operand.js';
import { sql, type Sql } from '../../../sql/sql.js';
import type { CallArguments } from '../../common/functions.js';
import { mayGrow, replaceWithinSize, substring } from '../../common/text.js';
import { json } from './json.js';
import { asText } from './predicates.js';
import { reused } from './reuse.js';

/** `greatest` and `least` would pass over a null. */
const EXTREMES = { greatest: sql`numeric_larger`, least: sql`numeric_smaller` };

export const textFunctions = {
  substring([text, start, length]: CallArguments): Sql {
    const from = (position: Sql): Sql =>
      substring(asText(text), position, length && sql`${length.sql}::numeric`, EXTREMES, (n) => sql`${n}::int4`);
    return reused(sql`${(start as Operand).sql}::numeric`, from);
  },

  replace(args: CallArguments, _: unknown, budget: StatementBudget): Sql {
    // As `citext`, it would ignore case.
    const [text, old, replacement] = args.map((arg) => sql`(${asText(arg)})::text`) as [Sql, Sql, Sql];
    if (!mayGrow(args)) return sql`replace(${text}, ${old}, ${replacement})`;
    const replaced = replaceWithinSize([sql`fc_let.v`, sql`fc_let.a`, sql`fc_let.b`], json, budget);
    return sql`(select ${replaced} from (select ${text} as v, ${old} as a, ${replacement} as b offset 0) fc_let)`;
  },
};
