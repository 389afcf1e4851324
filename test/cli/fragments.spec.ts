import { join } from 'node:path';
import { afterEach, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { CLIENT, Project } from './project.js';
import { workshopSetup } from './workshop.js';

const app = useApp(workshopSetup());
let schema: string;
let project: Project;

const generate = (...more: string[]) => project.fatcoach(['generate', '-s', 'schema.json', ...more]);
const places = async () => (await generate()).output.match(/^\S+:\d+:\d+: \w+/gm) ?? [];
const at = (place: string) => join('src', place);

beforeAll(async () => {
  schema = (await app.get('schema')).text;
});
beforeEach(() => {
  project = new Project();
  project.write({ 'schema.json': schema, 'src/api.ts': CLIENT });
});
afterEach(() => project.remove());

describe('a template', () => {
  const call = (hole: string) => `api.query(\`Job { \${${hole}} }\`);`;

  it.each([
    ['a name', `import { WRONG as F } from './shared/texts.js'; ${call('F')}`],
    ['a folder that exports everything', `import { WRONG } from './shared'; ${call('WRONG')}`],
    ['a renamed export', `import { RENAMED } from './shared/index'; ${call('RENAMED')}`],
    ['a namespace', `import * as texts from './shared/texts'; ${call('texts.WRONG')}`],
    ['an exported namespace', `import { all } from './shared'; ${call("all['WRONG']")}`],
    ['a default export', `import F from './shared/texts'; ${call('F.job')}`],
    ['an alias', `import { WRONG } from '@/shared/texts'; ${call('WRONG')}`],
    ['a package', `import { RENAMED } from 'our-texts'; ${call('RENAMED')}`],
    ['a sum', `import { WRONG } from './shared'; const F = 'due, ' + WRONG; ${call('F')}`],
  ])('has its fault shown in the constant that it reaches through %s', async (_, source) => {
    project.write({
      'src/a.ts': source,
      'src/other.ts': `export const WRONG = 'due';`,
      'src/shared/texts.ts': `export const WRONG: string = 'note, x';\nexport default { job: WRONG } as const;`,
      'src/shared/index.ts': `
        export * from './texts'; export * from '.'; export * as all from './texts';
        export { WRONG as RENAMED } from './texts';`,
    });
    expect(await places()).toEqual([`${at('shared/texts.ts')}:1:37: UNKNOWN_NAME`]);
  });

  it('has a fault after a constant shown at its own place', async () => {
    project.write({ 'src/a.ts': "const F = 'due';\napi.query(`Job { ${F},\\t x }`);" });
    expect(await places()).toEqual([`${at('a.ts')}:2:26: UNKNOWN_NAME`]);
  });

  it.each([
    ['a parameter', `const F = 'x'; const f = ({ a: [F = 'y'] }) => { ${call('F')} };`],
    ['a variable', `let F = 'x'; F = 'due'; ${call('F')}`],
    ['the variable of a loop', `const F = 'x'; for (const F of list) ${call('F')}`],
    ["another function's constant", `function f() { const F = 'x'; } ${call('F')}`],
    ['a member that a spread may replace', `const F = { a: 'x', ...more }; ${call('F.a')}`],
    ['a sum of numbers', `const F = 1 + 2; ${call('F')}`],
    ['constants in a circle', `const A = { a: A.a }, F = \`\${F}\${A.a}\`; ${call('F')}`],
    ['a name that two files export', `import { F } from 'somewhere'; ${call('F')}`],
  ])('is left unchecked where it holds %s', async (_, source) => {
    project.write({ 'src/a.ts': source, 'src/b.ts': `export const F = 'x';`, 'src/c.ts': `export const F = 'y';` });
    expect((await generate()).output).toContain('Checked 0 texts in 4 files: 0 errors.');
  });
});

describe('shared fragments', () => {
  const FILES = {
    'src/fragments.fc':
      '// For lists\nfragment Plate on Vehicle { plate }\nfragment Card on Job { vehicle { ...Plate } }',
    'src/texts.ts': `
      import { PlateFragment } from './fatcoach.generated';
      export const OUTRANKED = 'fragment Card on Job { note }';
      export const FLEET = \`fragment Fleet on Owner { name, vehicles { ...Plate } } \${PlateFragment}\`;`,
    'src/overview.fc': 'query Job @id == 1 { ...Card }\nquery Owner @id == 1 { ...Fleet } // the end',
  };
  const VEHICLE = { '@id': 1, plate: 'A1' };

  it('make an operation whole, from files and from constants', async () => {
    project.write({ ...FILES, 'src/own.fc': 'query Vehicle @id == 1 { ...Plate } fragment Plate on Vehicle { @id }' });
    expect(await generate('--operations', 'operations.json')).toMatchObject({ code: 0 });
    const operations = JSON.parse(project.read('operations.json'));
    expect(Object.keys(operations)).toEqual(['overview', 'own']);

    const served = await app.twin({ options: { access: true, operations } });
    expect((await served.post('op/overview', {})).body.result).toEqual([
      { '@id': '1', vehicle: VEHICLE },
      { '@id': 1, name: 'Uma', vehicles: [VEHICLE] },
    ]);
    expect((await served.post('op/own', {})).body.result).toEqual([{ '@id': 1 }]);
  });

  it('give a template its types, and a text that the server takes though it has a fragment twice', async () => {
    project.write({
      ...FILES,
      'src/app.ts': `
        import { typeOf } from 'same';
        import { api } from './api';
        import { CardFragment } from './fatcoach.generated';
        import { FLEET } from './texts';
        enum Sort { Plate = 'plate' }
        const SIZE = 1, FIELDS = { short: 'plate' } as const;
        const FIRST = \`Vehicle sort \${Sort.Plate} limit \${SIZE} { \${FIELDS.short} }\` as const;
        const NAMES = \`Owner limit \${SIZE} { ...Fleet } \${FLEET}\`;
        type Plate = { '@id': number; plate: string };
        typeOf(await api.query(FIRST)).is<Plate[]>();
        typeOf((await api.query(NAMES))[0]!.name).is<string>();
        api.live(FIRST, {}, { onResult: (rows) => typeOf(rows).is<Plate[]>() });
        const [job, owner] = await api.run(
          \`query Job @id == 1 { ...Card } query Owner @id == 1 { ...Fleet } \${CardFragment} \${FLEET}\`,
        );
        typeOf(job!.vehicle!).is<Plate>();
        typeOf(owner!.vehicles).is<Plate[]>();
        typeOf((await api.op('overview'))[0]).is<typeof job>();`,
    });
    expect(await generate('--operations', 'operations.json')).toMatchObject({ code: 0 });
    expect(project.compile()).toBe('');

    const code = JSON.parse(/"query Job @id.*"(?=: \{)/.exec(project.read('src/fatcoach.generated.ts'))![0]);
    expect(code.match(/fragment Plate/g)).toHaveLength(2);
    const operations = JSON.parse(project.read('operations.json'));
    const strict = await app.twin({ options: { access: true, operations, onlyOperations: true } });
    expect((await strict.post('run', { code })).body.result).toMatchObject([{ vehicle: VEHICLE }, { name: 'Uma' }]);
  });

  it('have a fault shown once, in the file that defines them', async () => {
    project.write({
      'src/fragments.fc': 'fragment Card on Job {\n  x\n}',
      'src/a.fc': 'query Job { ...Card }',
      'src/b.ts': "import { CardFragment } from './fatcoach.generated';\napi.query(`Job { ...Card } ${CardFragment}`);",
    });
    expect(await places()).toEqual([`${at('fragments.fc')}:2:3: UNKNOWN_NAME`]);
  });

  it.each([
    ['do not parse', { 'src/f.fc': 'fragment A on Job { due, , }' }, 'f.fc:1:26: SYNTAX_ERROR'],
    ['differ under one name', { 'src/g.fc': 'fragment Card on Job { note }' }, 'g.fc:1:10: INVALID_QUERY'],
  ])('are reported where they %s', async (_, files, place) => {
    project.write({ ...FILES, ...files });
    expect(await places()).toEqual([at(place)]);
  });

  it('are not taken for granted in a call, whose text is all that the server gets', async () => {
    project.write({ ...FILES, 'src/a.ts': `api.query('Job { ...Card }');` });
    expect(await generate()).toEqual({
      code: 1,
      output: expect.stringContaining(
        'Import CardFragment from the generated file, and put ${CardFragment} at the end',
      ),
    });
  });
});
