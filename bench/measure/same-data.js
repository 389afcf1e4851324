import assert from 'node:assert/strict';
import { withClient } from '../data/databases.js';

const SAMPLES = 5;

export async function post(url, body) {
  const headers = { 'Content-Type': 'application/json' };
  const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
  const text = await response.text();
  const answer = JSON.parse(text, plain);
  if (!response.ok || answer.errors) throw new Error(`${url} answered ${response.status}: ${text}`);
  return (answer.data ?? answer).result;
}

/** Contenders may differ in the name of the key, and in whether a decimal is a string. */
function plain(_key, value) {
  if (typeof value === 'string' && /^\d+(\.\d+)?$/.test(value)) return Number(value);
  if (value?.['@id'] === undefined) return value;
  const { '@id': id, ...rest } = value;
  return { id, ...rest };
}

/** Fails unless the entries on one data set give the same rows, and some. A write is judged by what it stored. */
export async function assertSameData(scenario, runners) {
  const expected = new Map();
  for (const { label, data, url, databaseUrl, bodies } of runners) {
    const results = [];
    for (const body of bodies.slice(0, SAMPLES)) {
      const result = await post(url, body);
      results.push(scenario.readBack ? await readBack(databaseUrl, scenario.readBack, result.id) : result);
    }
    const hasRows = (result) => Object.keys(result?.items ?? result ?? {}).length > 0;
    assert.ok(results.every(hasRows), `${label} gave no rows.`);
    if (expected.has(data)) assert.deepEqual(results, expected.get(data), `${label} gave other data.`);
    else expected.set(data, results);
  }
}

async function readBack(url, sql, id) {
  return (await withClient(url, (client) => client.query(sql, [id]))).rows;
}
