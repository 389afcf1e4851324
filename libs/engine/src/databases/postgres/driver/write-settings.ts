import { executeOn, type KyselyConnection } from '../../../compat/kysely.js';
import type { Pool } from '../../../execute/driver.js';

type Styles = readonly [date: string, interval: string];

/** A write loads its rows through MikroORM, which reads dates and intervals only in these forms. */
const READABLE: Styles = ['ISO', 'postgres'];

const SETTINGS = `select current_setting('transaction_isolation') as isolation,
  current_setting('DateStyle') as dates, current_setting('IntervalStyle') as intervals`;

interface Settings {
  readonly isolation: string;
  /** Absent where they are readable. */
  readonly styles?: Styles;
}

/** For one server. Its defaults are asked for once, and the settings of a transaction of the app's each time. */
export function enteringWrites(): NonNullable<Pool['enterWrite']> {
  let defaults: Settings | undefined;
  return async (connection, joined) => {
    const { isolation, styles } = joined ? await settingsOf(connection) : (defaults ??= await settingsOf(connection));
    if (styles) await setLocally(connection, READABLE);
    if (!joined) return {};
    return {
      snapshot: ['repeatable read', 'serializable'].includes(isolation) ? 'fixed' : undefined,
      leave: styles && (() => setLocally(connection, styles)),
    };
  };
}

async function settingsOf(connection: KyselyConnection): Promise<Settings> {
  const [row] = await executeOn(connection, SETTINGS, []);
  const { isolation, dates, intervals } = row as Record<'isolation' | 'dates' | 'intervals', string>;
  const areReadable = dates.startsWith(READABLE[0]) && intervals === READABLE[1];
  return { isolation, styles: areReadable ? undefined : [dates, intervals] };
}

async function setLocally(connection: KyselyConnection, styles: Styles): Promise<void> {
  await executeOn(
    connection,
    `select set_config('DateStyle', $1, true), set_config('IntervalStyle', $2, true)`,
    styles,
  );
}
