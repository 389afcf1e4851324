import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { CASES, scriptOf } from './cases.js';
import { CLIENT, Project } from './project.js';
import { workshopSetup } from './workshop.js';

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

const OPERATIONS = Object.fromEntries(CASES.map((each, index) => [`case${index}`, scriptOf(each)]));

describe('generated types', () => {
  const app = useApp(workshopSetup({ operations: OPERATIONS }));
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

  it("are the same for the app's own operations, whose texts the command does not see", async () => {
    const lines = CASES.flatMap((each, index) => {
      const given = JSON.stringify(each[3] ?? {});
      return [
        `const result${index} = await api.run(${JSON.stringify(scriptOf(each))}, ${given});`,
        `typeOf(await api.op('case${index}', ${given})).is<typeof result${index}>();`,
      ];
    });
    const misuse = `
      // @ts-expect-error: a wrong field in a filter
      api.op('case${CASES.findIndex(([, text]) => text.includes('?where'))}', { where: { dew: 1 }, order: [] });`;
    project.write({ 'src/app.ts': `import { typeOf } from 'same';\n${CLIENT}${lines.join('\n')}${misuse}` });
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

  it('take a field only in the action that may write it', async () => {
    const code = `
      await api.create('Permit ?permit', { permit: { code: 'a' } });
      await api.upsert('Permit by code ?permit', { permit: { code: 'a', revokedFor: 'age' } });
      const permit = (await api.query('Permit @id == 1 { * }'))!;
      await api.update('Permit @id == 1 ?form', { form: permit });
      await api.entity('Permit').update(1, { ...permit, revokedFor: 'age' });
      await api.entity('Permit').upsert(['code'], { code: 'a', revokedFor: 'age' });
      await api.entity('Permit').upsert(['code'], [{ code: 'a', stamp: { issuedBy: 'Uma', renewedBy: 'Vic' } }]);
      await api.entity('Car').upsert(['@id'], { '@id': 1, plate: 'a', owner: 1 });
      await api.entity('Part').upsert(['@id'], { price: 1, '@parent': 1 });
      await api.entity('Permit').insert({ code: 'a', stamp: { issuedBy: 'Uma' } });
      await api.entity('Permit').update(1, { stamp: { renewedBy: 'Vic' } });
      await api.update('Permit @id == 1 { stamp: ?stamp }', { stamp: { renewedBy: 'Vic' } });
      // @ts-expect-error: no such field
      await api.entity('Permit').upsert(['code'], { code: 'a', revoked: 'age' });
      // @ts-expect-error: it is set once
      await api.entity('Permit').update(1, { stamp: { issuedBy: 'Uma' } });
      // @ts-expect-error: it is set once
      await api.update('Permit @id == 1 { stamp: ?stamp }', { stamp: { issuedBy: 'Uma' } });
      // @ts-expect-error: it is set only later
      await api.entity('Permit').insert({ code: 'a', stamp: { renewedBy: 'Vic' } });
      // @ts-expect-error: it is set only later
      await api.create('Permit { code: "a", stamp: ?stamp }', { stamp: { renewedBy: 'Vic' } });
      // @ts-expect-error: it is set once
      await api.update('Permit @id == 1 ?form', { form: { code: 'b' } });
      // @ts-expect-error: it is set only later
      await api.entity('Permit').insert({ code: 'a', revokedFor: 'age' });`;
    project.write({ 'src/app.ts': CLIENT + code });
    expect(await generate()).toMatchObject({ code: 0 });
    expect(project.compile()).toBe('');
  });

  it('take the sort keys that the server takes', async () => {
    const keys = { Job: ['extra.bay desc', 'extra.a.0.b', 'vehicle.owner.address.town'], Owner: ['address.town desc'] };
    const refused = { Job: ['note.x', 'due.getTime', 'tags.length'], Owner: ['address.twon', 'address.town.x'] };
    const lines: string[] = [];
    for (const entity of ['Job', 'Owner'] as const) {
      for (const key of [...keys[entity], ...refused[entity]]) {
        const { status } = await app.post('query', { code: `${entity} sort ?by { @id }`, args: { by: [key] } });
        expect([key, status]).toEqual([key, keys[entity].includes(key) ? 200 : 400]);
        lines.push(status === 200 ? '' : '// @ts-expect-error', `api.from('${entity}').sort('${key}');`);
      }
    }
    project.write({ 'src/app.ts': CLIENT + lines.join('\n') });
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
