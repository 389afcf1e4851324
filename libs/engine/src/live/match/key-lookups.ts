import { setTimeout as sleep } from 'node:timers/promises';
import type { AbstractSqlConnection } from '@mikro-orm/sql';
import type { Lookup } from '../../read/watch/watches.js';
import { textOf } from '../changes/changed-row.js';

/** Past any of these, running the queries again costs less than finding out which to run. */
const MAX_VALUES = 1000;
const MAX_STATEMENTS = 50;
const PATIENCE_MS = 250;

type Values = readonly string[];

/** Reads keys for one batch of changes. It applies no rules, since what it finds only decides which queries run. */
export class KeyLookups {
  private readonly asked = new Map<string, Promise<Values | undefined>>();
  private late?: Promise<undefined>;
  private isLate = false;

  /** `running` has the statement that is under way, which may be one that an earlier batch gave up on. */
  constructor(
    private readonly connection: AbstractSqlConnection,
    private readonly running: { statement?: Promise<unknown> },
  ) {}

  /** Undefined where there are too many, or no answer comes in time. */
  find(lookup: Lookup, values: Values): Promise<Values | undefined> {
    if (values.length === 0) return Promise.resolve(values);
    const key = JSON.stringify([lookup, values]);
    let found = this.asked.get(key);
    if (!found && this.asked.size < MAX_STATEMENTS && values.length <= MAX_VALUES) {
      this.late ??= sleep(PATIENCE_MS, undefined, { ref: false }).then(() => void (this.isLate = true));
      const read = Promise.resolve(this.running.statement)
        .then(() => this.read(lookup, values))
        .catch(() => undefined);
      this.running.statement = read;
      this.asked.set(key, (found = Promise.race([read, this.late])));
    }
    return found ?? Promise.resolve(undefined);
  }

  private async read({ table, schema, by, to }: Lookup, values: Values): Promise<Values | undefined> {
    if (this.isLate) return undefined;
    const client = this.connection.getClient<Record<string, Record<string, unknown>>>();
    const rows = await (schema ? client.withSchema(schema) : client)
      .selectFrom(table)
      .select(`${to} as found`)
      .distinct()
      .where(by, 'in', [...values])
      .where(to, 'is not', null)
      .limit(MAX_VALUES + 1)
      .execute();
    const found = rows.map((row) => textOf(row.found));
    return rows.length > MAX_VALUES || found.includes(undefined) ? undefined : (found.flat() as string[]);
  }
}
