import { readFileSync } from 'node:fs';
import { expect, it } from '@jest/globals';
import { ORM_OPTIONS } from '../setups/orm-options.js';

const page = readFileSync('docs/setups.md', 'utf8');

it("docs/setups.md names each of MikroORM's options", () => {
  const typings = readFileSync('node_modules/@mikro-orm/core/utils/Configuration.d.ts', 'utf8');
  const bodies = typings.match(/^export interface (ConnectionOptions|Options)\b.*?^}/gms) ?? [];
  const names = bodies.flatMap((body) => body.match(/(?<=^ {4})\w+(?=\??:)/gm) ?? []);
  expect(names).toEqual(expect.arrayContaining(['dbName', 'flushMode']));
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

it('docs/setups.md calls tested the options that the tests set', () => {
  const rows = page.split('\n').filter((line) => line.includes('| Tested'));
  const names = ORM_OPTIONS.flatMap(Object.keys);
  expect(names.filter((name) => !rows.some((row) => row.includes(`\`${name}\``)))).toEqual([]);
});
