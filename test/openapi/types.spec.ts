import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';
import { afterTest, useApp } from '../support/index.js';
import { ANN, library } from './model.js';

const app = useApp(library({ openapi: true }));

const USE = `
import type { paths } from './api.js';

type Json<T extends { content: { 'application/json': unknown } }> = T['content']['application/json'];
type Result<P extends keyof paths> = Json<paths[P]['post']['responses'][200]>['result'];
type Args<P extends keyof paths> = Json<paths[P]['post']['requestBody']>['args'];

const query: paths['/fc/op/long']['get']['parameters']['query'] = { least: 1 };
const among: Args<'/fc/op/among'> = { ids: [1], where: { pages: { $gt: 1 } }, order: ['title'] };
const add: Args<'/fc/op/add'> = { book: { title: 'a', owner: 'ann', pages: 1, notes: [{ text: 'n' }] } };
const tree: Args<'/fc/op/tree'> = { name: 'a', children: [{ name: 'b', children: [] }] };
const code: Json<paths['/fc/op/add']['post']['responses'][409]>['errorCode'] = 'CONFLICT';

declare const book: NonNullable<Result<'/fc/op/book'>[0]>;
const format: 'paper' | 'audio' = book.format;
// @ts-expect-error A mask can hide it.
const phone: string = book.author!.phone;
// @ts-expect-error The operation does not select it.
book.author!.fee;
// @ts-expect-error It needs a number.
const text: Args<'/fc/op/long'> = { least: 'many' };
// @ts-expect-error It needs its pages.
const partial: Args<'/fc/op/add'> = { book: { title: 'a', owner: 'ann' } };
// @ts-expect-error It writes, so it has no GET.
type Get = paths['/fc/op/add']['get']['responses'];
`;

it('openapi-typescript turns the document into types that compile, and that real answers have', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fatcoach-openapi-'));
  afterTest(async () => rmSync(folder, { recursive: true }));
  const run = (script: string, ...args: string[]) =>
    promisify(execFile)(process.execPath, [resolve('node_modules', script), ...args], { cwd: folder }).then(
      () => 'no fault',
      (error: Error & { stdout: string }) => error.message + error.stdout,
    );
  const ann = app.as(ANN);
  const calls = [
    ['book', { id: 1 }],
    ['book', { id: 2 }],
    ['page', { cursor: null }],
    ['totals', {}],
    ['stock', { id: ['a', 1] }],
  ] as const;
  const answers = await Promise.all(
    calls.map(
      async ([name, args]) => `(${JSON.stringify(await ann.op(name, args))}) satisfies Result<'/fc/op/${name}'>;`,
    ),
  );
  writeFileSync(join(folder, 'openapi.json'), (await ann.get('openapi.json')).text);
  writeFileSync(join(folder, 'use.ts'), [USE, ...answers].join('\n'));

  expect(await run('openapi-typescript/bin/cli.js', 'openapi.json', '-o', 'api.ts')).toBe('no fault');
  expect(await run('typescript/bin/tsc', '--strict', '--noEmit', '--skipLibCheck', '--lib', 'es2023', 'use.ts')).toBe(
    'no fault',
  );
});
