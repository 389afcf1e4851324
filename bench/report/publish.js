import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { SCENARIOS } from '../scenarios/scenarios.js';
import { chart } from './chart.js';
import {
  compileTable,
  conditionsList,
  exportTable,
  liveTable,
  measured,
  memoryTable,
  schemaTable,
  throughputTable,
} from './tables.js';

const [RESULTS, PAGE, CHART] = ['../results.json', '../../docs/performance.md', '../../docs/performance.svg'].map(
  (path) => fileURLToPath(new URL(path, import.meta.url)),
);

/** The text for each pair of markers in the page. */
export function sections(results) {
  const groups = new Set(Object.values(SCENARIOS).map(({ group }) => group));
  return {
    ...Object.fromEntries([...groups].map((group) => [group, throughputTable(results, group)])),
    schema: schemaTable(results),
    compile: compileTable(results),
    memory: memoryTable(results),
    export: exportTable(results),
    live: liveTable(results),
    conditions: conditionsList(results),
  };
}

/** Puts fresh results in place of the stored ones of the same scenarios, and rewrites the page's figures and chart. */
export async function publish(fresh) {
  const results = { ...(existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')) : {}), ...fresh };
  const texts = { ...sections(results), chart: '' };
  if (measured(results, 'peers').length > 0) {
    writeFileSync(CHART, chart(results));
    texts.chart = '![Requests per second, by request and contender](performance.svg)';
  }
  const page = readFileSync(PAGE, 'utf8').replace(
    /(<!-- bench:(\w+) -->)[^]*?(<!-- \/bench -->)/g,
    (_all, open, name, close) => `${open}\n\n${texts[name]}\n\n${close}`,
  );
  await writeFormatted(RESULTS, JSON.stringify(results));
  await writeFormatted(PAGE, page);
}

async function writeFormatted(filepath, text) {
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}
