import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from '@jest/globals';
import { codeBlocks } from './markdown.js';

export const GUIDE = 'docs/getting-started.md';

/** Writes each block of the guide that starts with just a file's name to that file. */
export function writeGuideApp(folder: string): void {
  for (const { text } of codeBlocks(GUIDE)) {
    const name = /^\/\/ (src\/\S+)$/m.exec(text)?.[1];
    if (!name) continue;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** Sends each `curl` command among the blocks to the app at `url`, and compares its answer with the block after it. */
export async function expectAnswersOf(page: string, url: string, blocks = codeBlocks(page)): Promise<void> {
  const commands = blocks.filter(({ text }) => text.startsWith('curl '));
  expect(commands).not.toHaveLength(0);

  for (const command of commands) {
    const { text, place } = command;
    const response = await fetch(url + /localhost:3000(\S+)/.exec(text)![1], {
      method: 'POST',
      headers: [...text.matchAll(/-H '(.+?): (.+?)'/g)].map(([, name, value]): [string, string] => [name!, value!]),
      body: /-d '(.*)'/s.exec(text)![1],
    });
    const shown: unknown = JSON.parse(blocks[blocks.indexOf(command) + 1]!.text);
    expect({ [place]: await response.json() }).toEqual({ [place]: shown });
  }
}
