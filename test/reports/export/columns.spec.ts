import { expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { LINKED, mark, markPart, modelSetup, table } from '../../access/define.js';
import { type Json, trustedScript, useApp } from '../../support/index.js';
import { csv, ndjson } from './download.js';

const Size = table('Size', { width: p.integer(), height: p.integer() }, { embeddable: true });
const Maker: Json = table('Maker', {
  name: p.string(),
  parent: () => p.manyToOne(Maker).nullable(),
  branches: () => p.oneToMany(Maker).mappedBy('parent'),
});
const Tool: Json = table(
  'Tool',
  {
    kind: p.string().hidden(),
    name: p.string(),
    stock: p.integer(),
    specs: p.json().nullable(),
    size: () => p.embedded(Size).nullable(),
    maker: () => p.manyToOne(Maker).nullable(),
  },
  { discriminatorColumn: 'kind', abstract: true },
);
const Saw = table('Saw', { teeth: p.integer().nullable() }, { extends: Tool, discriminatorValue: 's' });
const Drill = table('Drill', { watts: p.integer().nullable() }, { extends: Tool, discriminatorValue: 'd' });

const app = useApp(
  modelSetup(
    [mark(Maker, { parent: LINKED, branches: LINKED }), mark(Tool, { maker: LINKED }), markPart(Saw), markPart(Drill)],
    {
      unmarked: [Size],
      options: { export: true },
      seed: trustedScript(`
      create Maker { name: "Acme" }
      create Maker { name: "Bolt", parent: 1 }
      create Saw { name: "fret", stock: 3, teeth: 40, specs: { a: [1] }, size: { width: 2, height: 9 }, maker: 2 }
      create Drill { name: "hammer", stock: 5, watts: 700 }`),
    },
  ),
);

it.each([
  ['in the order written', 'Tool { stock, name }', ['stock|name', '3|fret', '5|hammer']],
  ['the id where it is named', 'Tool { name, @id, @type }', ['name|id|type', 'fret|1|Saw', 'hammer|2|Drill']],
  ['an item that is named twice', 'Tool { name, stock, name }', ['name|stock', 'fret|3', 'hammer|5']],
  ['aliases', 'Tool { short: 0 - stock, n: name }', ['short|n', '-3|fret', '-5|hammer']],
  ['a star', 'Maker { * }', ['name', 'Acme', 'Bolt']],
  [
    'references, spread at any depth',
    'Tool { maker { name, parent { @id, name } }, name }',
    ['maker.name|maker.parent.id|maker.parent.name|name', 'Bolt|1|Acme|fret', '|||hammer'],
  ],
  ['a bare reference', 'Tool { name, maker }', ['name|maker', 'fret|2', 'hammer|']],
  [
    'selections that merge',
    'Tool { maker { name }, stock, maker { @id } }',
    ['maker.name|maker.id|stock', 'Bolt|2|3', '||5'],
  ],
  ['a path', 'Tool { name, by: maker.name }', ['name|by', 'fret|Bolt', 'hammer|']],
  ['an embeddable', 'Tool { name, size { height, width } }', ['name|size.height|size.width', 'fret|9|2', 'hammer||']],
  ['a whole embeddable', 'Tool { name, size }', ['name|size', 'fret|{"width":2,"height":9}', 'hammer|']],
  ['JSON', 'Tool { name, specs }', ['name|specs', 'fret|{"a":[1]}', 'hammer|']],
  [
    'keys of JSON',
    'Tool { name, specs { a, constructor } }',
    ['name|specs.a|specs.constructor', 'fret|[1]|', 'hammer||'],
  ],
  ['a list', 'Maker { name, branches { name } }', ['name|branches', 'Acme|[{"@id":2,"name":"Bolt"}]', 'Bolt|[]']],
  ['subclasses', 'Tool { ... on Saw { teeth }, ... on Drill { watts } }', ['teeth|watts', '40|', '|700']],
  [
    'one key in two subclasses',
    'Tool { name, ... on Saw { maker { name } }, ... on Drill { maker { @id } } }',
    ['name|maker.id|maker.name', 'fret|2|Bolt', 'hammer||'],
  ],
  ['groups', 'Tool group maker sort n { maker { name }, n: sum(stock) }', ['maker.name|n', 'Bolt|3', '|5']],
  ['windows', 'Tool sort stock desc { r: rank(), sum: running(stock) }', ['r|sum', '1|5', '2|8']],
  [
    'a walk',
    'Maker { n: count(deep(branches)), above: deep(parent) { @depth } }',
    ['n|above', '1|[]', '0|[{"@id":1,"@depth":1}]'],
  ],
  ['a filter that walks', 'Tool | some(deep(maker.parent), name == "Acme") | { name }', ['name', 'fret']],
  ['a heading like a formula', 'Tool limit 1 { `=1+1`: stock, `a,b`: stock }', ["'=1+1|a,b", '3|3']],
])('columns: %s', async (_, code, records) => {
  expect((await csv(app, code)).map((cells) => cells.join('|'))).toEqual(records);
  expect(await ndjson(app, code)).toEqual(await app.query(code));
});
