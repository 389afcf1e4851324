import { parseArgs } from 'node:util';
import { SCENARIOS } from './scenarios/scenarios.js';

const ALL_SCENARIOS = [...Object.keys(SCENARIOS), 'schema', 'compile', 'memory', 'export', 'live'];
const ALL_CONTENDERS = [
  ...new Set(Object.values(SCENARIOS).flatMap(({ entries }) => entries.map(({ contender }) => contender))),
];

export function readOptions() {
  const { values } = parseArgs({
    options: {
      scenarios: { type: 'string' },
      contenders: { type: 'string' },
      launches: { type: 'string', default: '1' },
      rounds: { type: 'string', default: '15' },
      seconds: { type: 'string', default: '1' },
      warmup: { type: 'string', default: '15' },
      texts: { type: 'string', default: '100000' },
      server: { type: 'string' },
      save: { type: 'boolean', default: false },
    },
  });
  return {
    ...values,
    scenarios: chosen('scenarios', values.scenarios, ALL_SCENARIOS),
    contenders: ['fatcoach', 'graphql', ...chosen('contenders', values.contenders, ALL_CONTENDERS)],
    launches: atLeast(1, 'launches', values.launches),
    rounds: atLeast(1, 'rounds', values.rounds),
    seconds: atLeast(0.1, 'seconds', values.seconds),
    warmup: atLeast(0, 'warmup', values.warmup),
    texts: atLeast(100, 'texts', values.texts),
  };
}

function chosen(option, list, all) {
  const names = list?.split(',') ?? all;
  if (names.every((name) => all.includes(name))) return names;
  throw new Error(`--${option} takes any of: ${all.join(',')}`);
}

function atLeast(least, option, text) {
  if (Number(text) >= least) return Number(text);
  throw new Error(`--${option} takes a number from ${least} up.`);
}
