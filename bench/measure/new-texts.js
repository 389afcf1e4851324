import { createApp } from '../app/app.js';
import { TEXTS } from '../contenders/fatcoach.js';
import { median, rounded } from './statistics.js';

const WARM_TEXTS = 1000;
const TIMED_TEXTS = 1000;
const CHECKPOINTS = 5;

const NEW_TEXTS = {
  'One row and a reference': TEXTS.row,
  'The tree, of three levels': TEXTS.tree,
  'The page with aggregates': TEXTS.page,
  'Four levels, with two filters and two sorts': `Customer | region == ?region | sort name limit 2 {
    name, sales | status == "paid" | sort total desc limit 3 { total, lines { quantity, product { name } } }
  }`,
};

/** The time from the call until the SQL is ready to send, for texts that were never seen. */
export async function compileCost({ url }) {
  let readyAt;
  const onQuery = (sql) => {
    readyAt = performance.now();
    return sql;
  };
  const { fc } = await createApp({ url, orm: { onQuery } });

  const times = new Map(Object.keys(NEW_TEXTS).map((title) => [title, []]));
  for (let n = 0; n < WARM_TEXTS + TIMED_TEXTS; n++) {
    for (const [title, code] of Object.entries(NEW_TEXTS)) {
      const text = code.replace(/}$/, `, key${n}: @id }`);
      const calledAt = performance.now();
      await fc.trusted.query(text, { id: 1, region: 1, below: 500 });
      if (n >= WARM_TEXTS) times.get(title).push(readyAt - calledAt);
    }
  }
  return {
    texts: Array.from(times, ([title, all]) => {
      const p99 = all.toSorted((a, b) => a - b)[Math.ceil(all.length * 0.99) - 1];
      return { title, medianMs: rounded(median(all), 2), p99Ms: rounded(p99, 2) };
    }),
  };
}

/** Sends distinct texts over one connection, every fourth one twice so that it earns a name. */
export async function memoryUse({ url, texts }) {
  const { fc, orm } = await createApp({ url, orm: { pool: { max: 1, idleTimeoutMillis: 0 } } });
  const checkpoints = [];
  for (let n = 1; n <= texts; n++) {
    // A literal offset makes the SQL distinct too; another key name or value would only be bound.
    const code = `Category | @id > ?id | limit 1 offset ${n} { name }`;
    await fc.trusted.query(code, { id: 1 });
    if (n % 4 === 0) await fc.trusted.query(code, { id: 2 });
    if (n % Math.floor(texts / CHECKPOINTS) === 0) checkpoints.push({ texts: n, ...(await memoryNow(orm)) });
  }
  return { checkpoints };
}

async function memoryNow(orm) {
  const [{ bytes, statements }] = await orm.em.execute(`select
    (select sum(total_bytes) from pg_backend_memory_contexts) as bytes,
    (select count(*) from pg_prepared_statements) as statements`);
  globalThis.gc();
  return {
    nodeHeapMb: rounded(process.memoryUsage().heapUsed / 2 ** 20),
    connectionMb: rounded(bytes / 2 ** 20),
    preparedStatements: Number(statements),
  };
}
