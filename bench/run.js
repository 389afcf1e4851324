// The benchmark. docs/performance.md has its method and options.
import { availableParallelism, cpus } from 'node:os';
import { startPostgres } from '../test/support/postgres-server.ts';
import { Databases } from './data/databases.js';
import { measureExports } from './measure/export-memory.js';
import { measureLive } from './measure/live.js';
import { startChild } from './measure/start-child.js';
import { measureThroughput } from './measure/throughput.js';
import { readOptions } from './options.js';
import { publish, sections } from './report/publish.js';
import { SCENARIOS } from './scenarios/scenarios.js';

const PROBES = {
  compile: ['measure/new-texts.js', 'compileCost'],
  memory: ['measure/new-texts.js', 'memoryUse'],
  schema: ['measure/graphql-schema.js', 'schemaCost'],
};

// A signal would skip the exit handler that stops the server.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

const options = readOptions();
const ownServer = options.server ? undefined : await startPostgres();
const databases = new Databases(options.server ?? ownServer.url);
try {
  const results = await measureAll(await databases.describeServer());
  if (options.save) await publish(results);
} finally {
  await databases.drop();
  await ownServer?.stop();
}

async function measureAll(postgres) {
  const conditions =
    `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}, ` +
    `PostgreSQL ${postgres.version}, ${options.rounds} × ${options.seconds} s after ${options.warmup} s of warm-up` +
    (options.launches > 1 ? `, in each of ${options.launches} launches` : '');
  console.log(conditions);

  const results = {};
  for (const name of options.scenarios) {
    if (SCENARIOS[name]?.needsJit && !postgres.jit) {
      console.log(`\n${name}: left out, as this PostgreSQL has no JIT. Give one that has with --server.`);
      continue;
    }
    results[name] = { conditions, ...(await measure(name)) };
    console.log(`\n${name}:\n${sections({ [name]: results[name] })[SCENARIOS[name]?.group ?? name]}`);
  }
  return results;
}

async function measure(name) {
  const scenario = SCENARIOS[name];
  if (scenario) {
    const entries = scenario.entries.filter(({ contender }) => options.contenders.includes(contender));
    return { entries: await measureThroughput(scenario, entries, databases, options) };
  }
  if (name === 'export') return measureExports(await databases.urlOf('reports'));
  if (name === 'live') return measureLive(await databases.urlOf('live'), options);
  const input = { url: await databases.urlOf('1x'), texts: options.texts };
  const child = await startChild(...PROBES[name], input);
  await child.stop();
  return child.output;
}
