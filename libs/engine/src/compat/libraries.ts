import { readFileSync } from 'node:fs';
import { findPackageJSON } from 'node:module';

/** A library whose internals are used in a `compat` folder. */
export interface Library {
  readonly name: string;
  /** The versions that the contract tests have passed on. */
  readonly tested: string;
  /** Where its version can be read, if it is not the library itself that the app depends on. */
  readonly via?: string;
}

export const ORM: Library = { name: '@mikro-orm/core', tested: '7.2' };
export const KYSELY: Library = { name: 'kysely', tested: '0.29', via: '@mikro-orm/sql' };
export const PG: Library = { name: 'pg', tested: '8.23', via: '@mikro-orm/postgresql' };
export const MYSQL2: Library = { name: 'mysql2', tested: '3.24', via: '@mikro-orm/mysql' };

/** The app reaches its database in a way that FatCoach cannot use. The message gives the way out. */
export class UnusableConnection extends Error {}

/** The error for an internal that has changed. Going on without it could skip a rule or lose a change. */
export function incompatible(library: Library, problem: string, cause?: unknown): Error {
  const installed = [library.name, versionOf(library)].filter(Boolean).join(' ');
  return new Error(`FatCoach cannot run on ${installed}: ${problem}. It is tested with ${library.tested}.`, { cause });
}

/** Throws unless `holds`, which should try out what is assumed of the library. */
export async function verify(
  library: Library,
  problem: string,
  holds: () => boolean | Promise<boolean>,
): Promise<void> {
  let cause: unknown;
  try {
    if (await holds()) return;
  } catch (error) {
    cause = error;
  }
  throw incompatible(library, problem, cause);
}

export function hasMethods(subject: object, ...names: string[]): boolean {
  return names.every((name) => typeof Reflect.get(subject, name) === 'function');
}

/** Undefined where there are no packages to read, as in a bundled app. */
export function versionOf({ name, via }: Library): string | undefined {
  try {
    const base = via ? findPackageJSON(via, import.meta.url) : import.meta.url;
    // Not every package exports its package.json, so it cannot be imported.
    const manifest = findPackageJSON(name, base);
    return manifest && (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
  } catch {
    return undefined;
  }
}
