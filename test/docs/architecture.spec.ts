import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { defineEntity, p } from '@mikro-orm/core';
import { defineMarks } from 'fatcoach';
import { useApp } from '../support/index.js';

const page = readFileSync('docs/architecture.md', 'utf8');
const block = (language: string): string => new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 's').exec(page)?.[1] ?? '';
const withoutLayout = (sql: string): string => sql.replace(/--.*/g, '').replace(/\s+/g, '');

const Album = defineEntity({
  name: 'Album',
  properties: {
    id: p.integer().primary(),
    title: p.string(),
    ownerId: p.integer(),
    tracks: () => p.oneToMany(Track).mappedBy('album'),
  },
});
const Track = defineEntity({
  name: 'Track',
  properties: { id: p.integer().primary(), name: p.string(), album: () => p.manyToOne(Album) },
});

const app = useApp({
  entities: [Album, Track],
  options: {
    marks: [
      defineMarks(Album, {
        role: 'master',
        access: { read: 'ownerId == $userId' },
        properties: { tracks: { relation: 'owned' } },
      }),
      defineMarks(Track, { role: 'detail' }),
    ],
  },
});

describe('docs/architecture.md', () => {
  it('shows the SQL that its query becomes', async () => {
    await app.as({ userId: 7 }).query('Album @id == ?id { title, tracks sort name limit 3 { name } }', { id: 1 });
    expect(app.takeSql().map(withoutLayout)).toEqual([withoutLayout(block('sql'))]);
  });

  it('names files that exist, and that hold the functions named with them', () => {
    const named = [...page.matchAll(/(?:`(\w+(?:\.\w+)?)` in )?`([\w./-]+\.(?:ts|js)|[\w./-]+\/)`/g)];
    expect(named.length).toBeGreaterThan(30);
    const wrong = named.filter(([, name, path]) => {
      const found = [path!, `libs/engine/src/${path}`].find((each) => existsSync(each));
      return !found || (name && !new RegExp(`\\b${name.split('.').at(-1)}\\b`).test(readFileSync(found, 'utf8')));
    });
    expect(wrong.map(([text]) => text)).toEqual([]);
  });
});
