import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { writeGuideApp } from '../docs/guide.js';
import { createDatabase } from '../support/database.js';

export interface Consumer {
  readonly folder: string;
  /** Where npm gets FatCoach from. */
  readonly source: string;
  readonly type: 'module' | 'commonjs';
  readonly nest: string;
  readonly orm: string;
}

const MAIN = `
import { MikroORM } from '@mikro-orm/core';
import { NestFactory } from '@nestjs/core';
import { createClient } from 'fatcoach/client';
import { AppModule } from './app.module.js';

async function main() {
  const app = await NestFactory.create(AppModule, { logger: ['error'] });
  await app.get(MikroORM).schema.create();
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  await createClient({ url: url + '/fc' }).query('Post { title }');
  process.send?.(url);
}
void main();
`;

const COMPILER_OPTIONS = {
  module: 'nodenext',
  target: 'es2023',
  strict: true,
  skipLibCheck: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  types: ['node'],
  rootDir: 'src',
  outDir: 'dist',
};

/** What `npm run` put in the environment is about this project, not the one being installed. */
const ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_(local_prefix|allow))/.test(name)),
);

export async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { cwd, env: ENVIRONMENT })).stdout;
  } catch (error) {
    const failure = error as Error & { stdout: string };
    failure.message += failure.stdout;
    throw failure;
  }
}

/** Installs and compiles the app of the getting-started guide, as a project of its own. */
export async function buildConsumer({ folder, source, type, nest, orm }: Consumer): Promise<void> {
  const ours = JSON.parse(readFileSync('package.json', 'utf8')).devDependencies as Record<string, string>;
  const dependencies = Object.fromEntries([
    ...['@mikro-orm/nestjs', '@types/node', 'typescript'].map((name) => [name, ours[name]]),
    ...['core', 'decorators', 'postgresql'].map((name) => [`@mikro-orm/${name}`, orm]),
    ...['common', 'core', 'platform-express'].map((name) => [`@nestjs/${name}`, nest]),
  ]);

  mkdirSync(folder);
  writeGuideApp(folder);
  writeFileSync(join(folder, 'src/main.ts'), MAIN);
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ private: true, type, dependencies }));
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions: COMPILER_OPTIONS }));
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', source);
  await run(folder, 'npm', 'exec', '--no', '--', 'tsc');
}

export async function withRunningConsumer(folder: string, use: (url: string) => Promise<void>): Promise<void> {
  const database = await createDatabase();
  const env = { ...ENVIRONMENT, DATABASE_URL: database.url };
  const app = fork('dist/main.js', { cwd: folder, env, execArgv: [], stdio: ['ignore', 'inherit', 'pipe', 'ipc'] });
  const errors = text(app.stderr!);
  const exited = once(app, 'exit');
  try {
    const [url] = await Promise.race([once(app, 'message'), exited]);
    if (typeof url !== 'string') throw new Error(`The app ended with status ${url}. ${await errors}`);
    await use(url);
  } finally {
    app.kill();
    await exited;
    await database.drop();
  }
}
