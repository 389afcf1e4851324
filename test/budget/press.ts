import { defineEntity, p } from '@mikro-orm/core';
import type { FcOptions } from 'fatcoach';
import type { AppSetup, TestApp } from '../support/app.js';
import { byEngine, numbers } from '../support/engines.js';

export const Writer = defineEntity({
  name: 'Writer',
  properties: { id: p.integer().primary(), essays: () => p.oneToMany(Essay).mappedBy('writer') },
});

export const Essay = defineEntity({
  name: 'Essay',
  properties: {
    id: p.integer().primary(),
    title: p.string().nullable(),
    body: p.text().nullable(),
    owner: p.integer().nullable(),
    words: p.integer().nullable().index(),
    at: p.datetime().length(3).nullable().index(),
    writer: () => p.manyToOne(Writer).nullable().index(),
    answers: () => p.manyToOne(Essay).nullable().index(),
    replies: () => p.oneToMany(Essay).mappedBy('answers'),
  },
});

const linked = { relation: 'linked' };

/** Anyone reads. An essay is written by its owner, or by an editor. */
export function pressSetup(options: FcOptions = {}, more: Partial<AppSetup> = {}): AppSetup {
  const access = { read: true, write: '$editor or owner == $user' };
  const marks = [
    { entity: Writer, role: 'master', access: { read: true }, properties: { essays: linked } },
    { entity: Essay, role: 'master', access, properties: { writer: linked, answers: linked, replies: linked } },
  ];
  return { entities: [Writer, Essay], options: { marks, ...options } as FcOptions, ...more };
}

export const EDITOR = { editor: true, user: 1 };

/** Essays by ten writers in turn. The nth has n words. */
export async function addEssays({ sql }: Pick<TestApp, 'sql'>, count: number, bodyLength = 1): Promise<void> {
  const body = byEngine(`repeat('x', ${bodyLength})`, { sqlite: `printf('%.${bodyLength}c', 'x')` });
  await sql(`insert into writer (id) select n from ${numbers(10)}`);
  await sql(
    `insert into essay (title, body, words, writer_id) select 'e', ${body}, n, 1 + (n - 1) % 10 from ${numbers(count)} order by n`,
  );
}

export async function countEssays({ sql }: TestApp, where = '1 = 1'): Promise<number> {
  return Number((await sql(`select count(*) as n from essay where ${where}`))[0]!.n);
}

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
