import type { Model } from '#checker';
import { Constants } from './constants.js';
import { constantName, type Fragment, onlyFragments, SharedFragments } from './fragments.js';
import { isScanned, Modules } from './modules.js';
import { looksLikeSql, looksLikeStatement } from './recognise.js';
import type { MethodCall, Scanned } from './scan.js';
import type { FoundText, Problem, SourceFile, Text } from './source.js';
import { wholeFile } from './text.js';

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

const FRAGMENT = /\bfragment\s+\S+\s+on\s/i;

/** Only a file that can hold a call, a client or a shared text is parsed without being imported. */
const WORTH_PARSING = new RegExp(
  `\\b(?:${[...ROUTES.keys()].join('|')})\\s*\\(|createClient|export const \\w+ =\\s*['"\`]`,
);

export interface Search {
  readonly model: Model;
  /** Further names that a client goes by. */
  readonly clients: readonly string[];
  /** The path of the types file, from which sources import fragments. */
  readonly typesPath: string;
}

export interface Findings {
  readonly texts: readonly FoundText[];
  /** The constants for the types file to export: one for each shared fragment of a `.fc` file. */
  readonly fragments: ReadonlyMap<string, Text>;
  /** Sources that do not parse. */
  readonly problems: readonly Problem[];
}

export function findTexts(files: readonly SourceFile[], search: Search): Findings {
  const fcFiles = files.filter(isFcFile).map((file) => ({ file, fragments: onlyFragments(wholeFile(file)) }));
  const programs = files.filter((file) => !isFcFile(file));
  const typesFile = { path: search.typesPath, text: '' };
  const modules = new Modules([...programs, typesFile]);
  const scans = programs
    .filter(({ text }) => WORTH_PARSING.test(text) || FRAGMENT.test(text))
    .map((file) => modules.scan(file));
  const sources = scans.filter(isScanned);

  // Fragments in files and in constants may use each other, so the constants are first read with the files' alone.
  const inFiles = fcFiles.flatMap(({ fragments }) => fragments);
  const first = new Constants(modules, {
    file: typesFile,
    constants: exportsFor(inFiles, new SharedFragments(inFiles)),
  });
  // A file's fragment wins: a constant of the same name may be for one call only, or be GraphQL.
  const taken = new Set(inFiles.map(({ name }) => name));
  const inConstants = sources.flatMap((source) => fragmentsIn(source, first)).filter(({ name }) => !taken.has(name));
  const shared = new SharedFragments([...inFiles, ...inConstants]);
  const fragments = exportsFor(inFiles, shared);

  const operations = fcFiles
    .filter((each) => each.fragments.length === 0)
    .map(({ file }): FoundText => ({ ...shared.complete(wholeFile(file)), file, route: 'operation' }));
  const inCalls = textsInCalls(sources, new Constants(modules, { file: typesFile, constants: fragments }), search);
  return { texts: [...operations, ...inCalls], fragments, problems: scans.filter((each) => 'message' in each) };
}

function isFcFile({ path }: SourceFile): boolean {
  return /\.fc$/i.test(path);
}

function exportsFor(fragments: readonly Fragment[], shared: SharedFragments): Map<string, Text> {
  return new Map(
    fragments.flatMap((fragment) => {
      const name = constantName(fragment.name);
      return name === undefined ? [] : [[name, shared.standalone(fragment)] as const];
    }),
  );
}

/** The fragments in the constants at the top of a source. */
function fragmentsIn({ scope }: Scanned, constants: Constants): Fragment[] {
  if (!FRAGMENT.test(scope.file.text)) return [];
  const texts = [...scope.bindings.values()].flatMap((each) => (each.kind === 'const' ? constants.textsOf(each) : []));
  return texts.flatMap(onlyFragments);
}

function textsInCalls(sources: readonly Scanned[], constants: Constants, search: Search): FoundText[] {
  const clients = new Set([...search.clients, ...sources.flatMap((source) => source.clients)]);
  const isOurs = ({ receiver }: MethodCall, { code }: Text): boolean =>
    (receiver !== undefined && clients.has(receiver) && !looksLikeSql(code)) || looksLikeStatement(code, search.model);

  return sources.flatMap(({ calls, scope: { file } }) =>
    calls.flatMap((call) => {
      const route = ROUTES.get(call.method);
      if (!route) return [];
      const texts = constants.textsOf(call.argument).filter((text) => isOurs(call, text));
      return texts.map((text) => ({ ...text, file, route }));
    }),
  );
}
