import type { EntityMetadata } from '@mikro-orm/core';

/** What is known of the statement that the database refused. A commit has none. */
interface Failure {
  readonly sql: string;
  /** The entities that a query was compiled from, virtual ones included. */
  readonly entities: readonly EntityMetadata[];
}

/**
 * The ORM copies an error's properties to the exception that it makes of it, so the error holds a key.
 * It does not hold the statement, which has pasted values that a log of the error would print.
 */
const failures = new WeakMap<object, Failure>();

function failureOf(error: unknown): Failure | undefined {
  return failures.get(Reflect.get(Object(error), 'failureKey') as object);
}

export function noteFailure(error: unknown, known: Partial<Failure>): void {
  if (typeof error !== 'object' || error === null) return;
  const key = {};
  failures.set(key, { sql: '', entities: [], ...failureOf(error), ...known });
  Reflect.set(error, 'failureKey', key);
}

export function statementOf(error: unknown): string {
  return failureOf(error)?.sql ?? '';
}

export function entitiesOf(error: unknown): readonly EntityMetadata[] {
  return failureOf(error)?.entities ?? [];
}

export interface FailedWrite {
  readonly verb: string;
  readonly table: string;
}

const WRITE =
  /^\s*(?:\/\*.*?\*\/\s*)*(insert|update|delete)(?: ignore| into| from)* (?:["`][^"`]+["`]\.)?["`]([^"`]+)/s;

/** What the statement did to which table, if it was a write of the ORM's. */
export function failedWrite(error: unknown): FailedWrite | undefined {
  const [, verb, table] = WRITE.exec(statementOf(error)) ?? [];
  return verb && table ? { verb, table } : undefined;
}
