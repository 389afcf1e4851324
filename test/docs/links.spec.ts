import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from '@jest/globals';
import { FENCED, PAGES } from './markdown.js';

const prose = (page: string): string => readFileSync(page, 'utf8').replace(FENCED, '');

function anchorsOf(page: string): string[] {
  const headings = [...prose(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) => heading!.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\w -]/g, '').replaceAll(' ', '-'));
}

function leadsSomewhere(page: string, link: string): boolean {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

it.each(PAGES)('every link in %s leads somewhere', (page) => {
  const text = prose(page).replace(/`.*?`/g, '');
  const links = [...text.matchAll(/\]\((?!https?:)(.+?)\)/g)].map(([, link]) => link!);
  expect(links.filter((link) => !leadsSomewhere(page, link))).toEqual([]);
});

it('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !prose('README.md').includes(`(${page})`))).toEqual([]);
});
