import { DATA_SETS } from '../data/databases.js';
import { ARGUMENTS } from '../scenarios/arguments.js';
import { applyLoad } from './load.js';
import { assertSameData, post } from './same-data.js';
import { startChild } from './start-child.js';
import { median, rounded } from './statistics.js';

/** Pools the rounds of several launches, since one process can be a tenth faster than its twin for all of its life. */
export async function measureThroughput(scenario, entries, databases, options) {
  for (const entry of entries) await databases.urlOf(dataSetOf(scenario, entry));
  const launches = [];
  while (launches.length < options.launches) launches.push(await launch(scenario, entries, databases, options));
  const lives = (index) => launches.map((measured) => measured[index]);
  return entries.map((entry, index) => summarize(entry, lives(index)));
}

/** Starts the entries, checks their data, warms them up, and then loads them in turn, round after round. */
async function launch(scenario, entries, databases, { rounds, seconds, warmup }) {
  const runners = await Promise.all(entries.map((entry) => start(scenario, entry, databases)));
  try {
    await assertSameData(scenario, runners);
    for (const { url, bodies } of runners) if (warmup > 0) await applyLoad(url, bodies, warmup, scenario.connections);
    for (let round = 0; round < rounds; round++) {
      // Turning the order round keeps a drift in the machine's speed from favouring anyone.
      for (const runner of round % 2 === 0 ? runners : runners.toReversed()) {
        runner.rounds.push(await applyLoad(runner.url, runner.bodies, seconds, scenario.connections));
      }
    }
    return await Promise.all(
      runners.map(async ({ rounds, child }) => ({ rounds, peakMb: await child.peakMemoryMb() })),
    );
  } finally {
    await Promise.all(runners.map(({ child }) => child.stop()));
  }
}

function dataSetOf(scenario, entry) {
  return entry.data ?? scenario.data ?? '1x';
}

async function start(scenario, entry, databases) {
  const { request, ruled } = scenario;
  const data = dataSetOf(scenario, entry);
  const databaseUrl = await databases.urlOf(data);
  const setup = { ...entry, request, ruled, data, url: databaseUrl };
  const child = await startChild(`contenders/${entry.contender}.js`, 'serve', setup);
  const { url, body, argsKey = 'args' } = child.output;
  const variations = await ARGUMENTS[request]({ scale: DATA_SETS[data].scale, post: (other) => post(url, other) });
  const bodies = variations.map((args) => ({ ...body, [argsKey]: args }));
  return { ...entry, data, databaseUrl, child, url, bodies, rounds: [] };
}

function summarize({ label }, lives) {
  const rounds = lives.flatMap((life) => life.rounds);
  return {
    label,
    rate: rounded(median(rounds.map(({ rate }) => rate))),
    rates: rounds.map(({ rate }) => rounded(rate)),
    p99Ms: rounded(median(rounds.map(({ p99 }) => p99))),
    peakMemoryMb: rounded(Math.max(...lives.map(({ peakMb }) => peakMb)), 0),
  };
}
