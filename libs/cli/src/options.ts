import { parseArgs, type ParseArgsOptionsConfig } from 'node:util';
import { DEFAULT_LIMITS, didYouMean, type Limits } from '#language';
import { Failure, reasonOf } from './terminal.js';

export const HELP = `Usage: fatcoach <command> [paths...] --schema <url or file> [options]

Commands:
  check      Report each wrong text as file:line:column
  generate   Check, and write the types for fatcoach/client
  audit      In the server's project: show what it exposes. See "fatcoach audit --help"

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

export const AUDIT_HELP = `Usage: fatcoach audit [root module] [options]

Shows who may read and write each entity and property, and what is probably wrong.
The root module is a .ts or .js file (default: src/app.module.ts, or else its build in dist).
Any file may name one of its exports, as in src/api.module.ts#ApiModule.

Options:
      --snapshot <file>   Show only what differs from this snapshot
  -u, --update            Write the snapshot, and so accept the changes and findings
      --json              Print the report as JSON
  -e, --entity <name>     Show only this entity; may be repeated
      --no-database       Do not connect, and so check neither mappings nor indexes
      --context <name>    Which FcModule or ORM configuration, in an app with several
      --orm <file>        In place of the root module: MikroORM's configuration,
      --options <file>    and the options of FcModule
  -h, --help              Show this

Exit code: 0 if there is nothing to review, 1 for a finding or a change, 2 if the command could not run
or could not reach the database.`;

export interface AuditOptions {
  readonly module?: string;
  readonly config?: { readonly orm: string; readonly options: string };
  readonly context?: string;
  readonly snapshot?: string;
  readonly update: boolean;
  readonly json: boolean;
  readonly entities: readonly string[];
  readonly database: boolean;
}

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

const AUDIT_FLAGS = {
  snapshot: { type: 'string' },
  update: { type: 'boolean', short: 'u' },
  json: { type: 'boolean' },
  entity: { type: 'string', short: 'e', multiple: true },
  'no-database': { type: 'boolean' },
  context: { type: 'string' },
  orm: { type: 'string' },
  options: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** `args` are those after `audit`. */
export function readAuditOptions(args: readonly string[]): AuditOptions | 'help' {
  const help = 'fatcoach audit --help';
  const { values, positionals } = parse(args, AUDIT_FLAGS, help);
  if (values.help) return 'help';
  const { snapshot, context, orm, options, update = false, json = false, entity: entities = [] } = values;
  const [module, ...others] = positionals;
  const config = orm && options ? { orm, options } : undefined;
  // An unset variable in a script must not turn the comparison off.
  if (Object.values(values).includes('')) throw misuse('An option has an empty value.', help);
  if (others.length > 0) throw misuse('An audit takes one root module.', help);
  if ((orm ?? options) && !config) throw misuse('--orm and --options go together: both decide what is exposed.', help);
  if (module && config) throw misuse('Give the root module, or --orm and --options, but not both.', help);
  if (update && !snapshot) throw misuse('--update needs --snapshot, with the file to write.', help);
  if (snapshot && entities.length > 0) throw misuse('A snapshot has every entity, so it takes no --entity.', help);
  return { module, config, context, snapshot, update, json, entities, database: !values['no-database'] };
}

export function readOptions(args: readonly string[]): Options | 'help' {
  const { values, positionals } = parse(args, FLAGS);
  const [command, ...paths] = positionals;
  if (values.help || command === 'help') return 'help';
  if (command !== 'check' && command !== 'generate') {
    if (command === 'audit') throw misuse('"audit" comes before its options.');
    const hint = didYouMean(command ?? '', ['check', 'generate', 'audit']) ?? 'Use "check", "generate" or "audit".';
    throw misuse(`${command === undefined ? 'A command is missing' : `There is no command "${command}"`}. ${hint}`);
  }
  const { schema, out, operations, header = [], client = [], limit = [], watch = false } = values;
  if (!schema) throw misuse('--schema is missing: give the address of the app, or a saved schema.');
  if (command === 'check' && (out ?? operations)) throw misuse('Only "generate" writes files.');
  const limits = { ...DEFAULT_LIMITS, ...Object.fromEntries(limit.map(readLimit)) };
  return { command, paths, schema, headers: header.map(readHeader), out, operations, clients: client, limits, watch };
}

function parse<Flags extends ParseArgsOptionsConfig>(
  args: readonly string[],
  flags: Flags,
  help?: string,
): ReturnType<typeof parseArgs<{ options: Flags; allowPositionals: true }>> {
  try {
    return parseArgs({ args: [...args], options: flags, allowPositionals: true });
  } catch (error) {
    throw misuse(reasonOf(error).replace(/\. To specify a positional.*/s, '.'), help);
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

function misuse(message: string, help = 'fatcoach --help'): Failure {
  return new Failure(`${message}\nSee "${help}".`);
}
