import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { checkText, isRight } from './check-text.js';
import { listFiles } from './input/files.js';
import { findTexts } from './input/find-texts.js';
import { readText } from './input/read-text.js';
import { parseSchema } from './input/schema.js';
import { operationsFile, refuseNameClashes } from './operations.js';
import type { Options } from './options.js';
import { count, formatProblem } from './report.js';
import { EXIT, Failure, reasonOf, type Terminal } from './terminal.js';
import { typesFile } from './typescript/types-file.js';

const TYPES_FILE = 'fatcoach.generated.ts';

/** Finds the texts, checks them, reports the wrong ones and writes what `generate` asks for. */
export function run(options: Options, schemaText: string, terminal: Terminal): number {
  const { cwd } = terminal;
  const schema = parseSchema(schemaText, options.schema);
  const files = sourcePaths(options, cwd).map((path) => ({ path: relative(cwd, path), text: readText(path) }));
  const out = typesPath(options, cwd);
  const search = { model: schema.models.read, clients: options.clients, typesPath: relative(cwd, out) };
  const found = findTexts(files, search);
  const texts = refuseNameClashes(found.texts.map((text) => checkText(text, schema, options.limits, found.fragments)));

  const problems = [...found.problems, ...texts.flatMap((text) => (isRight(text) ? [] : [text.problem]))];
  const reports = new Set(problems.map(formatProblem));
  for (const report of reports) terminal.print(report);
  terminal.print(
    `Checked ${count(texts.length, 'text')} in ${count(files.length, 'file')}: ${count(reports.size, 'error')}.`,
  );

  if (options.command === 'generate') write(out, typesFile(texts, found.fragments, schema), terminal);
  // A list with texts left out would lock those out of the app.
  if (options.operations && problems.length === 0) {
    write(resolve(cwd, options.operations), operationsFile(texts.filter(isRight), options.operations), terminal);
  }
  return problems.length === 0 ? EXIT.ok : EXIT.wrongTexts;
}

export function sourcePaths(options: Options, cwd: string): string[] {
  const written = [typesPath(options, cwd), options.operations && resolve(cwd, options.operations)];
  return listFiles(roots(options, cwd)).filter((path) => !written.includes(path));
}

function roots({ paths }: Options, cwd: string): string[] {
  if (paths.length > 0) return paths.map((path) => resolve(cwd, path));
  return [existsSync(join(cwd, 'src')) ? join(cwd, 'src') : cwd];
}

function typesPath(options: Options, cwd: string): string {
  if (options.out) return resolve(cwd, options.out);
  const [first = cwd] = roots(options, cwd);
  return join(statSync(first, { throwIfNoEntry: false })?.isFile() ? dirname(first) : first, TYPES_FILE);
}

/** Leaves a file alone if it is the same, so that other watchers do not wake. */
function write(path: string, text: string, terminal: Terminal): void {
  try {
    if (existsSync(path) && readFileSync(path, 'utf8') === text) return;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  } catch (error) {
    throw new Failure(`Cannot write ${path}: ${reasonOf(error)}`);
  }
  terminal.print(`Wrote ${relative(terminal.cwd, path)}.`);
}
