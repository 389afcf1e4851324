import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** What each part may import, beside its own files and packages that are not listed in `GUARDED`. */
const MAY_IMPORT = {
  'libs/language': [],
  'libs/checker': ['#language'],
  'libs/engine': ['#language', '#checker', '@mikro-orm/', 'node:'],
  'libs/graphql': ['#language', '#checker', '#engine', 'node:'],
  'libs/openapi': ['#language', '#checker'],
  'libs/mcp': ['#language', '#checker', '#engine', '@modelcontextprotocol/', 'node:'],
  'libs/nest': [
    '#language',
    '#checker',
    '#engine',
    '#graphql',
    '#openapi',
    '#mcp',
    '#console',
    '@mikro-orm/',
    '@nestjs/',
    'node:',
  ],
  'libs/client': ['#language'],
  'libs/cli': ['#language', '#checker', 'node:'],
  // Only the audit may need the server's packages.
  'libs/cli/src/audit': ['#language', '#checker', '#engine', 'fatcoach$', '@mikro-orm/', '@nestjs/', 'node:'],
  'libs/console': ['#language', '#checker', 'fatcoach/client', 'node:'],
  apps: ['fatcoach$', 'fatcoach/client', '@mikro-orm/', '@nestjs/', 'node:'],
};
const GUARDED = [...new Set(Object.values(MAY_IMPORT).flat())];

const boundaries = Object.entries(MAY_IMPORT).map(([part, allowed]) => {
  const others = GUARDED.filter((name) => !allowed.includes(name));
  const patterns = [
    { regex: '^(\\.\\./)+(libs/)?[a-z]+/src/', message: 'Import another lib by its name.' },
    ...others.map((name) => ({ regex: `^${name}`, message: `${part} must not depend on it.` })),
  ];
  return {
    files: [`${part}/**/*.ts`],
    ignores: ['**/*.spec.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
});

const BELOW_COMPILERS = ['request', 'sql', 'compat', 'cache', 'schema', 'execute', 'access'];

/** What each folder of the engine may import, types too. `runtime` and the files at the top may import anything. */
const ENGINE_MAY_IMPORT = {
  request: [],
  sql: [],
  compat: [],
  cache: ['request'],
  schema: ['request', 'compat'],
  execute: ['compat'],
  databases: ['sql', 'execute', 'compat'],
  access: ['request', 'cache', 'schema', 'compat'],
  audit: ['request', 'schema', 'access'],
  read: BELOW_COMPILERS,
  write: BELOW_COMPILERS,
  idempotency: BELOW_COMPILERS,
  inspect: ['compat', 'schema', 'execute', 'databases', 'write'],
  pipeline: [...BELOW_COMPILERS, 'databases', 'read', 'write', 'idempotency', 'inspect'],
  live: [...BELOW_COMPILERS, 'databases', 'read', 'write', 'pipeline'],
};

const engineLayout = {
  files: ['libs/engine/src/**/*.ts'],
  rules: {
    'import-x/no-restricted-paths': [
      'error',
      {
        basePath: `${import.meta.dirname}/libs/engine/src`,
        zones: Object.entries(ENGINE_MAY_IMPORT).map(([folder, allowed]) => ({
          target: folder,
          from: '.',
          except: [folder, ...allowed],
          message: `"${folder}" may import ${allowed.join(', ') || 'no other folder'}. See docs/architecture.md.`,
        })),
      },
    ],
  },
};

export default defineConfig(
  globalIgnores(['**/dist', 'coverage', '.demo-data']),
  js.configs.recommended,
  { files: ['**/*.{js,mjs,cjs}'], rules: { 'no-undef': 'off' } },
  {
    files: ['**/*.ts'],
    extends: [tseslint.configs.recommended],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver({ project: 'tsconfig.json' })],
    },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      'max-lines': ['error', 300],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['libs/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  boundaries,
  engineLayout,
);
