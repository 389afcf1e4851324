import { readdirSync, readFileSync } from 'node:fs';

export interface CodeBlock {
  readonly language: string;
  readonly text: string;
  /** Such as `docs/module.md:12`. */
  readonly place: string;
}

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const FENCED = /^ *```(\w*)\n(.*?)^ *```$/gms;

export function codeBlocks(page: string): CodeBlock[] {
  const markdown = readFileSync(page, 'utf8');
  return [...markdown.matchAll(FENCED)].map(({ 1: language = '', 2: text = '', index }) => ({
    language,
    text,
    place: `${page}:${markdown.slice(0, index).split('\n').length}`,
  }));
}
