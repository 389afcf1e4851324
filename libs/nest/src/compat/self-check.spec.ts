import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, it, jest } from '@jest/globals';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { createNestApp } from './nest-app.fixture.js';
import { check, checkNestInternals, TESTED_RANGE } from './self-check.js';

const readPackage = (folder: string) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));

function message(library: string, failure: string): string {
  const { version } = readPackage(`node_modules/${library}`);
  return `FatCoach cannot run on ${library} ${version}: ${failure}. It is tested with ^11 || ^12.`;
}

let modules: ModulesContainer;
const run = (): void => checkNestInternals(modules, 'token');

beforeEach(async () => {
  const module = { module: class {}, providers: [{ provide: 'token', useValue: 1 }], exports: ['token'] };
  modules = (await createNestApp({ imports: [module] })).get(ModulesContainer);
});
afterEach(() => void jest.restoreAllMocks());

it('passes on the installed Nest', () => {
  expect(run).not.toThrow();
});

it('names the range of the peer dependencies', () => {
  expect(readPackage('.').peerDependencies).toMatchObject({
    '@nestjs/common': TESTED_RANGE,
    '@nestjs/core': TESTED_RANGE,
  });
});

it.each([
  ['__interceptors__', 'the interceptors of a controller cannot be detected'],
  ['scope:options', 'the scope and dependencies of a class cannot be read'],
  ['self:paramtypes', 'the scope and dependencies of a class cannot be read'],
])('fails when Nest renames the key %s', (renamed, failure) => {
  const define = Reflect.defineMetadata;
  jest
    .spyOn(Reflect, 'defineMetadata')
    .mockImplementation((key, ...rest) => define(key === renamed ? 'renamed' : key, ...rest));
  expect(run).toThrow(message('@nestjs/common', failure));
});

it.each(['getGlobalInterceptors', 'getGlobalRequestInterceptors'] as const)('fails when %s lists none', (method) => {
  jest.spyOn(ApplicationConfig.prototype, method).mockReturnValue([]);
  expect(run).toThrow(message('@nestjs/core', 'global interceptors cannot be detected'));
});

it.each([
  { providers: new Map() },
  { exports: new Set() },
  { getProviderByKey: () => ({}) },
  { getProviderByKey: undefined },
])('fails when modules have %p', (change) => {
  const changed = [...modules].map(([id, module]) => {
    const { providers, exports } = module;
    return [id, { providers, exports, getProviderByKey: module.getProviderByKey.bind(module), ...change }] as const;
  });
  modules = new Map(changed) as never;
  expect(run).toThrow(message('@nestjs/core', 'the module of a provider cannot be found'));
});

it('keeps what a check threw as the cause', () => {
  const cause = new TypeError('not a function');
  const throws = (): never => {
    throw cause;
  };
  expect(() => check('@nestjs/core', 'it fails', throws)).toThrow(expect.objectContaining({ cause }));
});

it('leaves out a version that cannot be read', () => {
  expect(() => check('bundled', 'it fails', () => false)).toThrow(
    'FatCoach cannot run on bundled: it fails. It is tested with ^11 || ^12.',
  );
});
