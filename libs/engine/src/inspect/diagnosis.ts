import { DriverException } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { LRUCache } from 'lru-cache';
import { FcError } from '#language';
import type { Database } from '../databases/database.js';
import { schemaChanged, type Violation } from '../execute/errors.js';
import { entitiesOf, failedWrite, statementOf } from '../execute/failed-statement.js';
import { DuplicateKey } from '../write/errors.js';
import { DriftFinder } from './drift.js';
import { entitiesIn, mentions, tableOwners } from './mapped-columns.js';

/** A cause that lasts is logged again after this long. */
const QUIET_MS = 60_000;
const LONGEST_CAUSE = 300;

/** Finds out why a request failed, where its answer does not say, and tells the app's developers. */
export class Diagnosis {
  private readonly logged = new LRUCache<string, true>({ max: 1_000, ttl: QUIET_MS });
  private readonly drift: DriftFinder;

  constructor(
    private readonly database: Database,
    private readonly warn: (message: string) => void,
  ) {
    this.drift = new DriftFinder(database);
  }

  /** Gives the error to answer with: the same, unless the tables turn out to differ from the mapping. */
  async of(error: unknown, em: SqlEntityManager): Promise<unknown> {
    const cause = causeOf(error);
    const differences = cause instanceof Error ? await this.drift.find(em, cause) : [];
    for (const difference of differences) this.log(difference, `UNAVAILABLE: ${difference}`);
    if (differences.length > 0) {
      return Object.assign(schemaChanged(cause), { statement: error instanceof FcError ? error.statement : undefined });
    }

    // Nest logs any other error itself.
    if (error instanceof FcError && (cause !== error || error.code === 'UNAVAILABLE')) this.report(error, cause, em);
    return error;
  }

  private report(error: FcError, cause: unknown, em: SqlEntityManager): void {
    if (!(cause instanceof DriverException)) {
      const words = cause === error ? error.message : `${error.message} ${firstLine(cause)}`;
      return this.log(withoutValues(words), `${error.code}: ${words}`);
    }
    const violation = this.database.violationIn(cause, failedWrite(cause)?.verb === 'delete');
    const { constraint, columns = [] } = violation ?? {};
    if (error instanceof DuplicateKey && error.members.length >= Math.max(columns.length, 1)) return;

    const places = placesOf(em, cause, violation);
    const place = places.length > 0 ? `${places.join(', ')}: ` : '';
    // The message for a duplicate or a refused value quotes it, and it may be a secret.
    const words =
      violation?.kind === 'unique'
        ? `A unique key is taken: ${constraint ?? columns.join(', ')}.`
        : !violation && error.code === 'INVALID_VALUE'
          ? withoutValues(firstLine(cause))
          : firstLine(cause);
    // Not by the message, which may quote what a client sent.
    this.log([error.code, place, cause.code, constraint].join(), `${error.code}: ${place}${error.message} ${words}`);
  }

  private log(key: string, message: string): void {
    if (this.logged.has(key)) return;
    this.logged.set(key, true);
    this.warn(message);
  }
}

/** The first error behind those of ours, or else the error itself. */
function causeOf(error: unknown): unknown {
  return error instanceof FcError && error.cause !== undefined ? causeOf(error.cause) : error;
}

/** The properties whose columns the error names, or else the entities of its statement. */
function placesOf(em: SqlEntityManager, error: Error, violation?: Violation): string[] {
  const { table, constraint = '', columns = [] } = violation ?? {};
  const tables = table
    ? tableOwners([...em.getMetadata()]).filter(({ tableName }) => tableName === table)
    : entitiesIn(em, statementOf(error));
  const entities = new Set([...entitiesOf(error), ...tables]);
  // By convention, a constraint's name has those of its columns.
  const isNamed = (column: string): boolean =>
    violation ? columns.includes(column) || constraint.includes(`_${column}_`) : mentions(error, column);
  const properties = [...entities].flatMap(({ className, props }) =>
    props
      .filter(({ fieldNames, mappedBy }) => !mappedBy && fieldNames?.some(isNamed))
      .map(({ name }) => `${className}.${name}`),
  );
  return properties.length > 0 ? properties : Array.from(entities, ({ className }) => className);
}

/** The lines after it show the row, with its hidden columns. */
function firstLine(cause: unknown): string {
  const [line = ''] = String(cause).split('\n');
  return line.replace(/\p{Control}/gu, ' ').slice(0, LONGEST_CAUSE);
}

function withoutValues(line: string): string {
  return line.replace(/(?<!\p{L})['"»«].*/su, '…');
}
