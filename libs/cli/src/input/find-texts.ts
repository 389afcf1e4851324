import type { Model } from '#checker';
import { reasonOf } from '../terminal.js';
import { looksLikeSql, looksLikeStatement } from './recognise.js';
import { type Literal, type MethodCall, scan, type Scanned } from './scan.js';
import type { FoundText, Problem, SourceFile } from './source.js';

const ROUTES = new Map<string, FoundText['route']>([
  ['query', 'query'],
  ['pages', 'query'],
  ['export', 'query'],
  ['live', 'query'],
  // The hook in docs/client.md.
  ['useLive', 'query'],
  ['create', 'create'],
  ['update', 'update'],
  ['delete', 'delete'],
  ['upsert', 'upsert'],
  ['run', 'run'],
  ['dryRun', 'run'],
]);

/** Only a file that can hold a call, a client or a shared text is worth parsing. */
const WORTH_PARSING = new RegExp(
  `\\b(?:${[...ROUTES.keys()].join('|')})\\s*\\(|createClient|export const \\w+ =\\s*['"\`]`,
);

/** One character of a string as it is written, or a line that is continued. */
const WRITTEN = /\\(?:u\{[\da-f]+\}|u[\da-f]{4}|x[\da-f]{2}|[^])|[^]/gi;

export interface Findings {
  readonly texts: readonly FoundText[];
  /** Sources that do not parse. */
  readonly problems: readonly Problem[];
}

export function findTexts(files: readonly SourceFile[], model: Model, clientNames: readonly string[]): Findings {
  const problems: Problem[] = [];
  const sources = files.flatMap((file) => {
    if (isOperationFile(file) || !WORTH_PARSING.test(file.text)) return [];
    try {
      return [scan(file)];
    } catch (error) {
      problems.push(unparsed(file, error));
      return [];
    }
  });
  const clients = new Set([...clientNames, ...sources.flatMap((source) => source.clients)]);
  const isOurs = ({ receiver }: MethodCall, { value }: Literal): boolean =>
    (receiver !== undefined && clients.has(receiver) && !looksLikeSql(value)) || looksLikeStatement(value, model);

  const inCalls = sources.flatMap((source) =>
    source.calls.flatMap((call) => {
      const route = ROUTES.get(call.method);
      if (!route) return [];
      const literals = literalsOf(call, source, sources).filter((literal) => isOurs(call, literal));
      return literals.map((literal) => foundIn(literal, route));
    }),
  );
  return { texts: [...files.filter(isOperationFile).map(wholeFile), ...inCalls], problems };
}

function isOperationFile({ path }: SourceFile): boolean {
  return /\.fc$/i.test(path);
}

/** A name stands for the constants that are called so: in its own file or, if it is imported, in any. */
function literalsOf({ text }: MethodCall, source: Scanned, sources: readonly Scanned[]): Literal[] {
  if (typeof text !== 'string') return [text];
  const imported = source.imports.get(text);
  const constants = imported === undefined ? source.constants : sources.flatMap((each) => each.constants);
  return constants.filter(([name]) => name === (imported ?? text)).map(([, literal]) => literal);
}

function wholeFile(file: SourceFile): FoundText {
  return { file, code: file.text, route: 'operation', offsetInFile: (offset) => offset };
}

function foundIn({ file, value, start, end }: Literal, route: FoundText['route']): FoundText {
  const offsetInFile = (offset: number): number => {
    let cooked = 0;
    for (const { 0: written, index } of file.text.slice(start, end).matchAll(WRITTEN)) {
      cooked += cookedLength(written);
      if (cooked > offset) return start + index;
    }
    return end;
  };
  return { file, code: value, route, offsetInFile };
}

function cookedLength(written: string): number {
  if (written === '\\\n') return 0;
  return written.startsWith('\\u{') ? String.fromCodePoint(parseInt(written.slice(3), 16)).length : 1;
}

function unparsed(file: SourceFile, error: unknown): Problem {
  const start = (error as { pos?: number }).pos ?? 0;
  const message = `This file does not parse: ${reasonOf(error).replace(/\s*\(\d+:\d+\)$/, '')}`;
  return { file, span: { start, end: start + 1 }, code: 'SYNTAX_ERROR', message };
}
