import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { CLIENT, Project } from './project.js';
import { workshopSetup } from './workshop.js';

type Verb = 'query' | 'create' | 'update' | 'delete' | 'upsert' | 'run';
type Case = [verb: Verb, text: string, result: string, args?: Record<string, unknown>];

const ID = `'@id': number`;
const JOB = `'@id': string`;
const DUE = '2024-07-01T00:00:00Z';

const CASES: Case[] = [
  [
    'query',
    'Owner { *, greeting }',
    `{ ${ID}; name: string; phone: string | null; address: { town: string | null; street: string | null } | null; greeting: string | null }[]`,
  ],
  [
    'query',
    'Job { * }',
    `{ ${JOB}; state: 'open' | 'done'; due: string; note: string | null; tags: string[] | null; extra: unknown }[]`,
  ],
  ['query', 'Job @id == ?id { parts, vehicle }', `{ ${JOB}; parts: number[]; vehicle: number } | null`, { id: 1 }],
  [
    'query',
    'Vehicle { owner { name }, by: owner.name }',
    `{ ${ID}; owner: { ${ID}; name: string } | null; by: string | null }[]`,
  ],
  [
    'query',
    'Part { @parent { @id }, job | note == "x" | { @id } }',
    `{ ${ID}; '@parent': { ${JOB} }; job: { ${JOB} } | null }[]`,
  ],
  ['query', 'Owner { address.town }', `{ ${ID}; address: { town: string | null } | null }[]`],
  [
    'query',
    'Vehicle { @type, ... on Car { doors }, ... on Van { load } }',
    `({ ${ID}; '@type': 'Car'; doors: number | null } | { ${ID}; '@type': 'Van'; load: number | null })[]`,
  ],
  [
    'query',
    'Job { n: count(parts), sum: sum(parts.price), top: max(parts.price), half: @id / 2, say: coalesce(note, "-"), late: due < now() }',
    `{ ${JOB}; n: number; sum: string; top: string | null; half: number; say: string; late: boolean }[]`,
  ],
  ['query', 'Part { more: price * ?f, n: @id * ?f }', `{ ${ID}; more: string; n: number }[]`, { f: 1.5 }],
  ['query', 'Part group { n: count(), mean: avg(price) }', '{ n: number; mean: number | null }'],
  ['query', 'Part group job { job { due }, top: max(price) }', `{ job: { ${JOB}; due: string }; top: string }[]`],
  [
    'query',
    'Job limit ?n after ?cursor with total, cursors { @id }',
    `{ items: { ${JOB} }[]; total: number; next: string | null; prev: string | null }`,
    { n: 1, cursor: null },
  ],
  ['query', 'Job | note == ?note or note in ?notes | { @id }', `{ ${JOB} }[]`, { note: null, notes: ['a', null] }],
  ['query', 'Job | ?name == null or vehicle.plate == ?name | { @id }', `{ ${JOB} }[]`, { name: null }],
  [
    'query',
    'Job | ?where | sort ?order { @id }',
    `{ ${JOB} }[]`,
    { where: { parts: { price: { $gt: 5 } } }, order: ['due desc'] },
  ],
  [
    'query',
    '@node @gid == ?g { ... on Part { price } }',
    `{ ${ID} } | { ${JOB} } | { ${ID}; price: string } | null`,
    { g: 'g1506172743a31' },
  ],
  [
    'create',
    'Job { due: ?due, vehicle: ?v, parts: [{ price: 1 }] }',
    `{ ${JOB}; parts: { ${ID} }[] }`,
    { due: DUE, v: 1 },
  ],
  [
    'create',
    'Job ?job',
    `{ ${JOB}; parts?: { ${ID} }[] }`,
    { job: { due: DUE, vehicle: { '@id': 1 }, parts: [{ price: '2.50' }] } },
  ],
  ['upsert', 'Owner by name ?owners', `{ ${ID} }[]`, { owners: [{ name: 'Ola', phone: '7' }] }],
  ['create', 'Owner { name: "Hidden too", phone: "4" } returning { name }', `{ ${ID}; name: string } | null`],
  [
    'update',
    'Job @id == 1 ?patch',
    `{ ${JOB} }`,
    { patch: { note: null, parts: { '@add': { price: 1 }, '@del': [2] } } },
  ],
  ['update', 'Job | state == ?s | { note: ?note }', '{ count: number }', { s: 'open', note: null }],
  ['upsert', 'Owner by name [{ name: ?name, phone: "5" }]', `{ ${ID} }[]`, { name: 'Wen' }],
  ['delete', 'Part | price > 10 | returning { price }', `{ ${ID}; price: string }[]`],
  [
    'run',
    'o = create Owner { name: ?name, phone: "6" } query Owner @id == ?o { name }',
    `[{ ${ID} }, { ${ID}; name: string } | null]`,
    { name: 'Xi' },
  ],
];

const MISUSES = `
  api.query('Owner @id == ?id { name }', { id: 1 }).then((owner) => {
    // @ts-expect-error: not selected
    owner?.phone;
  });
  // @ts-expect-error: a wrong field
  api.query('Owner { nmae }');
  // @ts-expect-error: no arguments
  api.query('Owner @id == ?id { name }');
  // @ts-expect-error: a missing argument
  api.query('Owner @id == ?id { name }', {});
  // @ts-expect-error: a wrong type
  api.query('Owner @id == ?id { name }', { id: 'one' });
  // @ts-expect-error: a null that finds nothing
  api.query('Owner @id == ?id { name }', { id: null });
  // @ts-expect-error: not a member of the enum
  api.query('Job | state == ?s | { due }', { s: 'lost' });
  // @ts-expect-error: a wrong field in a filter
  api.query('Job | ?w | { due }', { w: { dew: 1 } });
  // @ts-expect-error: a required field is missing
  api.create('Job ?job', { job: { vehicle: 1 } });
  // @ts-expect-error: a reference that a rule can hide is still required
  api.create('Car { plate: "x", owner: ?o }', { o: null });
  // @ts-expect-error: a detail needs its owner
  api.create('Part ?part', { part: { price: 1 } });
  api.create('Part ?part', { part: { price: 1, '@parent': 1n } });
  // @ts-expect-error: a wrong field in the data
  api.create('Part ?part', { part: { price: 1, '@parent': 1n, prize: 2 } });
  api.from('Job').select('due', 'note').many().then((jobs) => jobs[0]?.note?.length);
`;

describe('generated types', () => {
  const app = useApp(workshopSetup());
  let project: Project;
  const generate = () => project.fatcoach(['generate', '--schema', `${app.url}/fc`]);

  beforeEach(() => void (project = new Project()));
  afterEach(() => project.remove());
  // The compiler blocks this process for longer than the app keeps an idle connection, so that one has to close first.
  afterEach(() => sleep(100));

  it('are exact, and real answers have them', async () => {
    const lines: string[] = [];
    for (const [index, [verb, text, result, args]] of CASES.entries()) {
      const answer: unknown = await app[verb](text, args);
      lines.push(
        `const result${index} = await api.${verb}(${JSON.stringify(text)}, ${JSON.stringify(args)});`,
        `typeOf(result${index}).is<${result}>();`,
        `export const answer${index}: typeof result${index} = ${JSON.stringify(answer)};`,
      );
    }
    project.write({ 'src/app.ts': `import { typeOf } from 'same';\n${CLIENT}${lines.join('\n')}` });
    expect(await generate()).toMatchObject({ code: 0 });
    expect(project.compile()).toBe('');
  });

  it('let a form go back as it was read', async () => {
    const code = `
      const owner = (await api.query('Owner @id == 1 { *, greeting, vehicles { plate } }'))!;
      await api.update('Owner @id == 1 ?form', { form: { ...owner, name: 'New' } });
      const job = (await api.query('Job @id == 1 { *, vehicle { plate }, parts { price } }'))!;
      await api.update('Job @id == 1 ?form', { form: job });
      await api.entity('Job').save(job, { ...job, vehicle: 2, parts: [...job.parts, { price: '1.00' }] });
      await api.update('Vehicle @id == 1 { owner: ?owner }', { owner: { name: 'Uma' } });`;
    project.write({ 'src/app.ts': CLIENT + code });
    expect(await generate()).toMatchObject({ code: 0 });
    expect(project.compile()).toBe('');
  });

  it('make each misuse fail to compile', async () => {
    project.write({ 'src/app.ts': CLIENT + MISUSES });
    expect(await generate()).toMatchObject({ code: 1 });
    expect(project.compile()).toBe('');
    expect(project.read('src/fatcoach.generated.ts')).toContain('/** As on the invoice */ name: string');
  });
});
