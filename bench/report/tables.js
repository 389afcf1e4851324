import { median, rounded } from '../measure/statistics.js';
import { SCENARIOS } from '../scenarios/scenarios.js';

export const number = (value) => value.toLocaleString('en-US', { maximumFractionDigits: value < 100 ? 1 : 0 });

const NOT_MEASURED = 'Not measured yet.';

function table(head, rows) {
  const lines = [head, head.map(() => '---'), ...rows];
  return rows.length === 0 ? NOT_MEASURED : lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

/** The measured scenarios of a group, each with its entries. */
export function measured(results, group) {
  return Object.entries(SCENARIOS)
    .filter(([name, scenario]) => scenario.group === group && results[name])
    .map(([name, { title }]) => ({ title, entries: results[name].entries }));
}

export function throughputTable(results, group) {
  const rows = measured(results, group).flatMap(({ title, entries }) =>
    entries.map(({ label, rate, rates, p99Ms, peakMemoryMb }, index) => {
      // Taken round by round, since the machine's speed drifts.
      const ratio = rounded(median(rates.map((each, round) => entries[0].rates[round] / each)), 2);
      return [
        index === 0 ? title : '',
        label,
        number(rate),
        `${number(Math.min(...rates))}–${number(Math.max(...rates))}`,
        number(p99Ms),
        peakMemoryMb,
        index === 0 ? '' : ratio.toFixed(2),
      ];
    }),
  );
  return table(['Request', 'Served by', 'Requests/s', 'Spread', 'p99 ms', 'Peak MB', 'Ratio'], rows);
}

export function schemaTable({ schema }) {
  const rows = (schema?.steps ?? []).map(({ title, ms }) => [title, number(ms)]);
  return table(['With 300 entities', 'ms'], rows);
}

export function compileTable({ compile }) {
  const rows = (compile?.texts ?? []).map(({ title, medianMs, p99Ms }) => [title, medianMs, p99Ms]);
  return table(['Text', 'Median ms', 'p99 ms'], rows);
}

export function memoryTable({ memory }) {
  const rows = (memory?.checkpoints ?? []).map(({ texts, nodeHeapMb, connectionMb, preparedStatements }) =>
    [texts, nodeHeapMb, connectionMb, preparedStatements].map(number),
  );
  return table(['Distinct texts', "Node's heap, MB", "The connection's memory, MB", 'Prepared statements'], rows);
}

export function exportTable(results) {
  const rows = (results.export?.clients ?? []).map(({ label, fileMb, seconds, beforeMb, growthMb }) => [
    label,
    ...[fileMb, seconds, beforeMb, growthMb].map(number),
  ]);
  return table(['A million rows as', 'File, MB', 'Seconds', 'The app before, MB', 'Growth, MB'], rows);
}

export function liveTable({ live }) {
  const rows = (live?.cases ?? []).map(({ label, medianMs, p99Ms, busyP99Ms, kbPerQuery, readShare }) => [
    label,
    ...[medianMs, p99Ms, busyP99Ms, kbPerQuery].map(number),
    readShare.toFixed(2),
  ]);
  const head = [
    'At 50 writes a second',
    'Median ms',
    'p99 ms',
    'p99 ms beside reads',
    'kB for each query',
    'Reads left',
  ];
  return table(head, rows);
}

/** One line for each set of conditions that figures were taken under. */
export function conditionsList(results) {
  const byConditions = Object.groupBy(Object.keys(results), (name) => results[name].conditions);
  const lines = Object.entries(byConditions).map(([conditions, names]) => `- ${conditions} (${names.join(', ')}).`);
  return lines.join('\n') || NOT_MEASURED;
}
