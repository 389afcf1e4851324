import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { Collection, defineEntity, EntityManager, p, UnitOfWork, Utils } from '@mikro-orm/core';
import { AbstractSqlConnection, Kysely, QueryBuilder, SchemaComparator } from '@mikro-orm/sql';
import { defineMarks, RuntimeModelRecord } from 'fatcoach';
import { databaseEngine, onlyOn, startApp, type AppSetup, type Json } from '../support/index.js';

const Note = defineEntity({ name: 'Note', properties: { id: p.integer().primary() } });
const setup: AppSetup = {
  entities: [Note, RuntimeModelRecord],
  options: { access: true, runtimeModels: { pollMs: 0 }, marks: [defineMarks(Note, { role: 'master' })] },
};

const undo: (() => void)[] = [];
afterEach(() => {
  for (const each of undo.splice(0)) each();
  jest.restoreAllMocks();
});

/** Plays a release of the library in which the method does something else, or is gone. */
function change(prototype: Json, method: string, next: ((original: Json) => Json) | undefined): void {
  const own = Object.getOwnPropertyDescriptor(prototype, method);
  const value = next?.(prototype[method]);
  Object.defineProperty(prototype, method, { value, configurable: true, writable: true });
  undo.push(() => (own ? Object.defineProperty(prototype, method, own) : delete prototype[method]));
}

const copied = (copy: (value: Json) => Json) => (original: Json) =>
  function (this: unknown, ...args: unknown[]) {
    return copy(original.apply(this, args));
  };
const ignored = () =>
  function (this: unknown) {
    return this;
  };

const withOwnScheduling = (original: Json) =>
  function (this: Json) {
    delete this.scheduleExtraUpdate;
    return original.call(this);
  };

describe('the self-check', () => {
  it('passes on the installed libraries, and sends no statement', async () => {
    const app = await startApp(setup);
    const execute = jest.spyOn(Kysely.prototype, 'executeQuery');
    const twin = await app.twin();
    expect(JSON.stringify(execute.mock.calls)).not.toContain('probe');
    expect(await twin.query('Note { @id }')).toEqual([]);
  });

  it.each<[string, object, string, Parameters<typeof change>[2]]>([
    ["current request's manager", EntityManager.prototype, 'getContext', ignored],
    ["entity's filters", EntityManager.prototype, 'applyFilters', () => async () => ({})],
    ["entity's filters", QueryBuilder.prototype, 'where', ignored],
    ['SQL fragments', QueryBuilder.prototype, 'limit', ignored],
    ['pending changes', EntityManager.prototype, 'tryFlush', undefined],
    ['orphans', UnitOfWork.prototype, 'getOrphanRemoveStack', copied((stack) => new Set(stack))],
    ['unchanged entity', UnitOfWork.prototype, 'getOriginalEntityData', copied((data) => ({ ...data }))],
    ['unique properties', UnitOfWork.prototype, 'computeChangeSets', withOwnScheduling],
    ['(orphans|loading its collection)', Collection.prototype, 'hydrate', ignored],
    ['odd stored values', Utils, 'copy', copied((value) => (value instanceof Date ? new Date(value) : value))],
    ['session context', AbstractSqlConnection.prototype, 'applySessionContext', undefined],
    ['statements of a transaction', AbstractSqlConnection.prototype, 'execute', () => async () => []],
    ['run-time entities', SchemaComparator.prototype, 'compare', undefined],
  ])('stops the app when MikroORM changes what it needs for: %s', async (problem, prototype, method, next) => {
    const app = await startApp(setup);
    change(prototype, method, next);
    await expect(app.twin()).rejects.toThrow(
      new RegExp(
        `^FatCoach cannot run on @mikro-orm/core 7\\.\\d+\\.\\d+: .*${problem}.*\\. It is tested with 7\\.2\\.$`,
      ),
    );
  });

  it('stops the app when Kysely hides its connections', async () => {
    const app = await startApp(setup);
    change(Kysely.prototype, 'getExecutor', undefined);
    await expect(app.twin()).rejects.toThrow(/^FatCoach cannot run on kysely 0\.\d+\.\d+: .* tested with 0\.29\.$/);
  });

  onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite is used through Kysely alone').it(
    "stops the app when the database's client hides its connections",
    async () => {
      const app = await startApp(setup);
      const pool = { end: (done: () => void) => done() };
      change(Object.getPrototypeOf(app.orm.em.getConnection()), 'getNativeClient', () => async () => pool);
      const library = databaseEngine === 'postgresql' ? 'pg 8' : 'mysql2 3';
      await expect(app.twin()).rejects.toThrow(`FatCoach cannot run on ${library}.`);
    },
  );
});
