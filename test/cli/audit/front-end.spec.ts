import { afterAll, beforeAll, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { mark, serve, table } from '../../access/define.js';
import { Installed } from './installed.js';

const project = new Installed();
beforeAll(() => project.install(['@babel/parser', 'lru-cache']));
afterAll(() => project.remove());

it('checks and generates without the packages of the server, which only an audit asks for', async () => {
  const app = await serve([mark(table('Post', { title: p.string() }))]);
  project.write({ 'schema.json': (await app.get('schema')).text, 'src/titles.fc': 'query Post { title }' });

  expect(await project.run('check --schema schema.json')).toMatchObject({ code: 0, stderr: '' });
  expect(await project.run('generate --schema schema.json')).toMatchObject({ code: 0, stderr: '' });
  expect(project.read('src/fatcoach.generated.ts')).toContain('titles');
  expect(await project.run('audit --help')).toMatchObject({ code: 0, stdout: expect.stringContaining('--snapshot') });
  expect(await project.run('audit')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^An audit needs the server's packages/),
  });
});

it.each([
  ['--update', '--update needs --snapshot'],
  ['--snapshot=', 'An option has an empty value'],
  ['--orm a.js', '--orm and --options go together'],
  ['a.js --orm b.js --options c.js', 'but not both'],
  ['a.js b.js', 'one root module'],
  ['--snapshot a.json --entity Post', 'it takes no --entity'],
  ['--schema a.json', "Unknown option '--schema'"],
  ['', 'Found none of src/app.module.ts'],
  ['missing.js', 'There is no file missing.js'],
  ['dist/main.js', 'would start the app'],
  ['--snapshot missing.json', 'There is no snapshot missing.json. Make it with --update'],
  ['--snapshot other.json --update', 'is not a snapshot of an audit'],
  ['--snapshot later.json', 'has version 2, and this FatCoach reads 1'],
])('refuses "audit %s"', async (args, message) => {
  project.write({ 'dist/main.js': '', 'other.json': '{}', 'later.json': '{"version":2}' });
  expect(await project.fatcoach(['audit', ...args.split(' ').filter(Boolean)])).toEqual({
    code: 2,
    output: expect.stringContaining(message),
  });
  expect(project.read('other.json')).toBe('{}');
});
