import { expect, it } from '@jest/globals';
import { signatureOf } from '#checker';
import { DEFAULT_LIMITS, parseScript } from '#language';
import { useApp, type Json } from '../support/index.js';
import { worldSetup } from '../world/rows.js';

const app = useApp(worldSetup());

async function signature(code: string): Promise<Json> {
  const script = parseScript(code, { limits: DEFAULT_LIMITS, defaultVerb: 'query' });
  return signatureOf(script, (await app.get('schema')).body.result);
}

it.each([
  ['Person { v: rank() }', false],
  ['Person { v: running(rank) }', false],
  ['Person { v: previous(@id) }', true],
  ['Person { v: today(?zone) }', false],
  ['Person { v: countDistinct(tags.name) }', false],
  ['Person { v: median(notes.@id) }', true],
  ['Person { v: min(deep(boss, ?most).@depth) }', true],
  ['Person group team { v: median(@id) }', false],
  ['Person group team { v: median(notes.@id) }', true],
  ['Person group v: tags { v }', true],
  ['Person group date(born) { v: max(@id) }', false],
  ['Person group date(born) fill ?from to ?to { v: max(@id) }', true],
])('whether the value of %s can be null is %s', async (code, expected) => {
  const { result } = await signature(code);
  expect(JSON.stringify(result.prefixItems[0].items.properties.v).includes('null')).toBe(expected);
});

it('each argument gets its type from its place', async () => {
  const { args } = await signature(`Person | search(name, ?words) and born + rank * ?step > now() |
    group m: startOf(?unit, born, ?zone) fill ?from to today() { p: percentile(?share, rank), n: sum(count(deep(boss, ?most))) }`);
  const types = Object.entries<Json>(args.properties).map(([name, schema]) => [
    name,
    JSON.stringify(schema).includes('"string"') && !/number|integer/.test(JSON.stringify(schema)),
  ]);
  expect(Object.fromEntries(types)).toEqual({
    words: true,
    step: true,
    unit: true,
    zone: true,
    from: true,
    share: false,
    most: false,
  });
});
