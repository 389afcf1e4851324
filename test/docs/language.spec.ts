import { readFileSync } from 'node:fs';
import { expect, it } from '@jest/globals';
import { CALLABLE } from '#checker';
import { keywords } from '#language';

const page = readFileSync('docs/language.md', 'utf8');

it('the tables of functions list exactly those that the language has', () => {
  const sections = page.slice(page.indexOf('### Functions'), page.indexOf('`c` is a path'));
  const rows = sections.split('\n').filter((line) => line.startsWith('|'));
  const listed = [...rows.join().matchAll(/`(\w+)(?:\([^`]*)?`/g)].map(([, name]) => name);
  const results = ['true', 'false', 'null', '0'];
  expect(new Set(listed.filter((name) => !results.includes(name)))).toEqual(new Set(CALLABLE.values()));
});

it('every keyword is in the manual', () => {
  const code = `${page}${readFileSync('docs/writes.md', 'utf8')}`.match(/```.*?```|`.*?`/gs).join(' ');
  expect(keywords().filter((word) => !new RegExp(`\\b${word}\\b`).test(code))).toEqual([]);
});
