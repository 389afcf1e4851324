import { parseArgs } from 'node:util';
import { DEFAULT_LIMITS, didYouMean, type Limits } from '#language';
import { Failure, reasonOf } from './terminal.js';

export const HELP = `Usage: fatcoach <command> [paths...] --schema <url or file> [options]

Commands:
  check      Report each wrong text as file:line:column
  generate   Check, and write the types for fatcoach/client

Paths are files or folders of sources and .fc files (default: src, or else .).

Options:
  -s, --schema <url or file>   The app's address, such as http://localhost:3000/fc,
                               or a saved answer of its GET schema
  -H, --header <name: value>   A header for that request; may be repeated
  -o, --out <file>             Where generate writes the types
                               (default: fatcoach.generated.ts in the first path)
      --operations <file>      Also write the list for onlyOperations (.json or .ts)
      --client <name>          One more name that a client goes by; may be repeated
      --limit <name=number>    A limit that the app changed, such as rows=50000
  -w, --watch                  Run again when a source or the schema changes
  -h, --help                   Show this

Exit code: 0 if every text is right, 1 if one is wrong, 2 if the command could not run.`;

export interface Options {
  readonly command: 'check' | 'generate';
  readonly paths: readonly string[];
  readonly schema: string;
  readonly headers: readonly [name: string, value: string][];
  readonly out?: string;
  readonly operations?: string;
  readonly clients: readonly string[];
  readonly limits: Limits;
  readonly watch: boolean;
}

const FLAGS = {
  schema: { type: 'string', short: 's' },
  header: { type: 'string', short: 'H', multiple: true },
  out: { type: 'string', short: 'o' },
  operations: { type: 'string' },
  client: { type: 'string', multiple: true },
  limit: { type: 'string', multiple: true },
  watch: { type: 'boolean', short: 'w' },
  help: { type: 'boolean', short: 'h' },
} as const;

export function readOptions(args: readonly string[]): Options | 'help' {
  const { values, positionals } = parse(args);
  const [command, ...paths] = positionals;
  if (values.help || command === 'help') return 'help';
  if (command !== 'check' && command !== 'generate') {
    const hint = didYouMean(command ?? '', ['check', 'generate']) ?? 'Use "check" or "generate".';
    throw misuse(`${command === undefined ? 'A command is missing' : `There is no command "${command}"`}. ${hint}`);
  }
  const { schema, out, operations, header = [], client = [], limit = [], watch = false } = values;
  if (!schema) throw misuse('--schema is missing: give the address of the app, or a saved schema.');
  if (command === 'check' && (out ?? operations)) throw misuse('Only "generate" writes files.');
  const limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(limit.map(readLimit)) };
  return { command, paths, schema, headers: header.map(readHeader), out, operations, clients: client, limits, watch };
}

function parse(
  args: readonly string[],
): ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>> {
  try {
    return parseArgs({ args: [...args], options: FLAGS, allowPositionals: true });
  } catch (error) {
    throw misuse(reasonOf(error).replace(/\. To specify a positional.*/s, '.'));
  }
}

function readHeader(text: string): [string, string] {
  const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):\s*(.*)$/.exec(text) ?? [];
  if (name === undefined || value === undefined) throw misuse('--header takes "Name: value".');
  return [name, value];
}

function readLimit(text: string): [string, number] {
  const [, name = '', value] = /^(\w+)=(\d+)$/.exec(text) ?? [];
  if (Object.hasOwn(DEFAULT_LIMITS, name)) return [name, Number(value)];
  throw misuse(`--limit takes name=number, with one of: ${Object.keys(DEFAULT_LIMITS).join(', ')}.`);
}

function misuse(message: string): Failure {
  return new Failure(`${message}\nSee "fatcoach --help".`);
}
