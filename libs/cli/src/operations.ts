import { createHash } from 'node:crypto';
import { parse } from 'node:path';
import { FcError, print } from '#language';
import { type CheckedText, type RightText, wrongText } from './check-text.js';
import type { FoundText } from './input/source.js';
import { BANNER } from './typescript/syntax.js';

const HASH_LENGTH = 16;

/** A `.fc` file is the operation that has its name. */
export function operationName({ file }: FoundText): string {
  return parse(file.path).name;
}

export function refuseNameClashes(texts: readonly CheckedText[]): CheckedText[] {
  const paths = new Map<string, string>();
  return texts.map((text) => {
    const { found } = text;
    if (found.route !== 'operation') return text;
    const name = operationName(found);
    const taken = paths.get(name);
    if (taken === undefined) paths.set(name, found.file.path);
    const message = `The operation "${name}" is in ${taken} already.`;
    return taken === undefined
      ? text
      : wrongText(found, new FcError('INVALID_QUERY', message, { hint: 'Rename one.' }));
  });
}

/** The module's `operations` option. A text from a call is named by its content, so lists of releases can be merged. */
export function operationsFile(texts: readonly RightText[], path: string): string {
  const entries = texts.map(({ found, script }): [string, string] => {
    const code = print(script);
    const hash = createHash('sha256').update(code).digest('hex').slice(0, HASH_LENGTH);
    return [found.route === 'operation' ? operationName(found) : `text-${hash}`, code];
  });
  const json = JSON.stringify(Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1))), null, 2);
  return /\.json$/i.test(path) ? `${json}\n` : `${BANNER}\nexport const operations = ${json};\n`;
}
