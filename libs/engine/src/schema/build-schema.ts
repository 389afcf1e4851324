import type { EntityManager, MetadataStorage } from '@mikro-orm/core';
import type { AbstractSqlDriver } from '@mikro-orm/sql';
import type { AppFunction, Entity } from '#checker';
import { Draft } from './draft.js';
import { addEntities } from './entities.js';
import { checkExpressions } from './expressions.js';
import { buildFunctions, type FunctionDefinition } from './functions.js';
import { buildInvariants } from './invariants.js';
import { formIslands } from './islands.js';
import { MarkReader } from './marks/mark-reader.js';
import type { EntityMarks } from './marks/marks.js';
import { addMembers } from './members.js';
import { ModelError } from './model-error.js';
import { addOrders } from './order.js';
import { pairRelations } from './relations.js';
import type { Schema, Table, UniqueKey } from './schema.js';
import { buildTable } from './tables.js';
import { findUniqueKeys } from './unique-keys.js';
import type { ColumnTypes } from './types/column-types.js';

export interface SchemaOptions {
  /** Marks as plain configuration, on top of any decorators. */
  readonly marks?: readonly EntityMarks[];
  readonly functions?: Readonly<Record<string, FunctionDefinition>>;
  /** Faults that only a later stage can see. A detail may lack its `parent` here, where that is a fault already. */
  readonly moreFaults?: (schema: Schema) => readonly string[];
}

/** What is needed of a `MikroORM`, whatever its driver. */
export interface Orm {
  getMetadata(): MetadataStorage;
  readonly em: Pick<EntityManager, 'config' | 'getPlatform' | 'fork'>;
}

/** Reads the ORM's entities as they are now, and changes nothing of them. Throws `ModelError` with every fault. */
export function buildSchema(
  orm: Orm,
  columnTypes: ColumnTypes,
  { marks = [], functions = {}, moreFaults }: SchemaOptions = {},
): Schema {
  const metadata = orm.getMetadata();
  const draft = new Draft(metadata, orm.em.getPlatform(), columnTypes, new MarkReader(metadata, marks));

  addEntities(draft);
  checkExpressions(draft, orm.em.fork());
  const mapped = Array.from(draft.entities.values(), (owner) => {
    addMembers(draft, owner);
    return [owner, buildTable(draft, owner)] as const;
  });
  pairRelations(draft);
  const ownersEnd = formIslands(draft);
  addOrders(draft);
  const tables = new Map<Entity, Table>(
    mapped.map(([owner, table]) => [owner.entity, { ...table, invariants: buildInvariants(draft, owner) }]),
  );
  const keys = findUniqueKeys(draft, orm.em.config.getDriver() as AbstractSqlDriver);
  const schema = seal(draft, tables, keys, buildFunctions(draft, functions));

  const faults = [...draft.faults, ...((ownersEnd && moreFaults?.(schema)) || [])];
  if (faults.length > 0) throw new ModelError(faults);
  return schema;
}

function seal(
  draft: Draft,
  tables: ReadonlyMap<Entity, Table>,
  keys: ReadonlyMap<Entity, readonly UniqueKey[]>,
  functions: ReadonlyMap<AppFunction, (...args: string[]) => string>,
): Schema {
  for (const part of [...tables.keys(), ...draft.fields.keys(), ...draft.links.keys()]) Object.freeze(part);
  return {
    model: {
      entities: new Map([...tables.keys()].map((entity) => [entity.name, entity])),
      functions: new Map([...functions.keys()].map((fn) => [fn.name.toLowerCase(), fn])),
    },
    table: (entity) => lookUp(tables, entity),
    field: (field) => lookUp(draft.fields, field),
    link: (relation) => lookUp(draft.links, relation),
    uniqueKeys: (entity) => lookUp(keys, entity),
    functionSql: (fn) => lookUp(functions, fn),
    entityOf: (meta) => draft.find(meta)?.entity,
  };
}

function lookUp<K extends { readonly name: string }, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error(`"${key.name}" is not of this schema.`);
  return value;
}
