import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { CLIENT, Project } from './project.js';
import { workshopSetup } from './workshop.js';

const app = useApp(
  workshopSetup({
    operations: { plates: 'query Vehicle { plate }' },
    context: (request) => ({ isStaff: request.headers['x-staff'] === 'yes' }),
  }),
);
let schema: string;
let project: Project;

const check = (...more: string[]) => project.fatcoach(['check', '-s', 'schema.json', ...more]);
const generate = (...more: string[]) => project.fatcoach(['generate', '-s', 'schema.json', ...more]);
const placesIn = ({ output }: { output: string }) => output.match(/^\S+:\d+:\d+: \w+/gm) ?? [];

beforeAll(async () => {
  schema = (await app.get('schema')).text;
});
beforeEach(() => {
  project = new Project();
  project.write({ 'schema.json': schema, 'src/api.ts': CLIENT });
});
afterEach(() => project.remove());

describe('fatcoach check', () => {
  it('shows a wrong text at its place, with an excerpt and a hint', async () => {
    project.write({ 'src/a.ts': 'api.query(`Owner {\n\tnmae\n}`);\napi.query("Job { due }");\n' });
    expect(await check()).toEqual({
      code: 1,
      output: [
        `${join('src', 'a.ts')}:2:2: UNKNOWN_NAME: Owner has no field "nmae".`,
        '  2 | \tnmae',
        '    | \t^^^^',
        '  Did you mean "name"?',
        '',
        'Checked 2 texts in 2 files: 1 error.\n',
      ].join('\n'),
    });
  });

  it.each([
    ['escapes', 'a.ts', String.raw`api.query('Owner | name == \'\u00e9\u{1F600}\' |\n{ x }')`, '1:53: UNKNOWN_NAME'],
    ['JSX', 'a.tsx', `const A = <T,>() => <p>Don't {this.#api?.pages('nothing { x }')}</p>;`, '1:49: UNKNOWN_NAME'],
    [
      'a component',
      'a.vue',
      `<p>It's</p>\n<script setup lang="ts">\napi.query('Job { x }')\n</script>`,
      '3:18: UNKNOWN_NAME',
    ],
    ['a constant', 'a.ts', `const Q = 'Job { x }' as const;\napi.query(Q);`, '1:18: UNKNOWN_NAME'],
    ['a client of another name', 'a.ts', `useClient().query('Ownr { name }')`, '1:20: UNKNOWN_NAME'],
    ['a wrong verb', 'a.ts', `api.query('delete Job @id == 1')`, '1:12: BAD_REQUEST'],
    ['a wrong value', 'a.ts', `api.update('Job @id == 1 { state: "lost" }')`, '1:35: INVALID_VALUE'],
    ['an unfinished text', 'a.ts', `api.query('Job { due')`, 'SYNTAX_ERROR'],
    ['a source that does not parse', 'a.ts', `api.query('Job { due }';`, '1:24: SYNTAX_ERROR'],
    ['a name that is bound twice', 'a.fc', 'a = query Job { due } a = query Job { due }', '1:23: INVALID_QUERY'],
    ['an operation', 'a.fc', 'query Job { due }\nquery Job { x }', '2:13: UNKNOWN_NAME'],
  ])('finds the fault with %s', async (_, name, source, place) => {
    project.write({ [`src/${name}`]: source });
    expect(placesIn(await check())).toEqual([expect.stringContaining(place)]);
  });

  it('refuses a text that was saved in a legacy code page', async () => {
    project.write({ 'src/a.fc': Buffer.from('query Job | note == "é" | { due }', 'latin1') });
    expect(await check()).toEqual({ code: 1, output: expect.stringContaining('Save the file as UTF-8.') });
  });

  it('follows a constant into the file that exports it', async () => {
    project.write({
      'src/a.ts': `import { JOBS as Q } from './texts';\napi.query(Q);`,
      'src/texts.ts': 'export const JOBS = `Job { x }`;',
    });
    expect(placesIn(await check())).toEqual([`${join('src', 'texts.ts')}:1:28: UNKNOWN_NAME`]);
  });

  it('leaves other strings alone', async () => {
    project.write({
      'src/a.ts': `
        // api.query('Job { x }')
        cache.delete('Job'); router.delete('/jobs/:id'); hash.update('text'); graph.query('query Me { me }');
        api.query('select 1'); pool.query('update Job set due = ?'); api.query(\`Job { \${field} }\`);
        api.entity('Job').delete('12');`,
      'src/node_modules/b.ts': `api.query('Job { x }')`,
    });
    expect(await check()).toEqual({ code: 0, output: 'Checked 0 texts in 2 files: 0 errors.\n' });
  });

  it('takes the limits that the app changed', async () => {
    project.write({ 'src/a.fc': 'query Job limit 20000 { due }' });
    expect([(await check()).code, (await check('--limit', 'rows=20000')).code]).toEqual([1, 0]);
  });

  it('asks a running app for its schema, as the caller that the headers name', async () => {
    project.write({ 'src/a.fc': 'query Owner { debt }' });
    const codeFor = async (...args: string[]) => (await project.fatcoach(['check', '-s', ...args])).code;
    expect(await codeFor(`${app.url}/fc/schema`)).toBe(1);
    expect(await codeFor(`${app.url}/fc/`, '-H', 'X-Staff: yes')).toBe(0);
    expect(await codeFor(`${app.url}/elsewhere`)).toBe(2);
    expect(project.output).toContain('it answered 404');
  });

  it.each([
    [[], 'A command is missing'],
    [['chek'], 'Did you mean "check"?'],
    [['check'], '--schema is missing'],
    [['check', '--schema', 'localhost:3000/fc'], '--schema http://localhost:3000/fc'],
    [['check', '--shema', 'x'], "Unknown option '--shema'"],
    [['check', '-s', 'none.json'], 'Cannot read'],
    [['check', '-s', 'src/api.ts'], 'is not a FatCoach schema'],
    [['check', '-s', 'schema.json', 'lib'], 'There is no file or folder'],
    [['check', '-s', 'schema.json', '-H', 'token'], '--header takes'],
    [['generate', '-s', 'schema.json', '-o', 'src'], 'Cannot write'],
  ])('cannot run with %j', async (args, message) => {
    expect(await project.fatcoach(args)).toEqual({ code: 2, output: expect.stringContaining(message) });
  });

  it('explains itself', async () => {
    expect(await project.fatcoach(['--help'])).toEqual({ code: 0, output: expect.stringMatching(/^Usage: fatcoach/) });
  });
});

describe('fatcoach generate', () => {
  const SOURCES = {
    'src/a.ts': 'api.query(`Owner\n  | name == "é" | { name }`);\n',
    'src/due.fc': 'query Job\n{ due }\n',
  };

  it.each<[string, (text: string) => string | Uint8Array]>([
    ['a byte-order mark', (text) => `\uFEFF${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['UTF-16 without a mark', (text) => Buffer.from(text, 'utf16le')],
  ])('reads files saved with %s as it reads clean ones', async (_, save) => {
    project.write(SOURCES);
    await generate('-o', 'clean.ts');
    const files = Object.entries({ ...SOURCES, 'schema.json': schema });
    project.write(Object.fromEntries(files.map(([path, text]) => [path, save(text)])));
    expect(await generate('-o', 'saved.ts')).toMatchObject({ code: 0 });
    expect(project.read('saved.ts')).toBe(project.read('clean.ts'));
    expect(project.read('saved.ts')).toMatch(/é.*interface Operations {\s+due: .*plates: /s);
  });

  it('writes operations under which an app takes these texts and no others', async () => {
    project.write(SOURCES);
    await generate('--operations', 'operations.json');
    const operations = JSON.parse(project.read('operations.json')) as Record<string, string>;
    const strict = await app.twin({ options: { access: true, operations, onlyOperations: true } });
    expect(await strict.query('Owner\n  | name == "é" | { name }')).toEqual([]);
    expect(await strict.op('due')).toMatchObject([[{ '@id': '1' }, { '@id': '2' }]]);
    expect(await strict.fails.query('Owner { name }')).toMatchObject({ errorCode: 'FORBIDDEN' });
  });

  it('writes no operations while two have one name', async () => {
    project.write({ ...SOURCES, 'src/more/due.fc': 'query Job { note }' });
    expect(await generate('--operations', 'operations.ts')).toMatchObject({ code: 1 });
    expect(existsSync(join(project.folder, 'operations.ts'))).toBe(false);
  });

  it('follows changes with --watch, and outlasts a schema that cannot be read', async () => {
    const stop = new AbortController();
    const watching = project.fatcoach(['generate', '-s', 'schema.json', '--watch'], stop.signal);
    const printed = async (text: string) => {
      for (let tries = 0; tries < 600 && !project.output.includes(text); tries++) await sleep(50);
      expect(project.output).toContain(text);
    };
    try {
      await printed('Checked 0 texts');
      project.write({ 'schema.json': '{' });
      await printed('is not a FatCoach schema');
      project.write({ 'schema.json': schema, 'src/new/a.ts': `api.query('Job { note }')` });
      await printed('Checked 1 text');
    } finally {
      stop.abort();
    }
    expect(await watching).toMatchObject({ code: 0 });
    expect(project.read('src/fatcoach.generated.ts')).toContain('"Job { note }"');
  });
});
