import {
  DriverException,
  LockMode,
  Reference,
  ReferenceKind,
  wrap,
  type EntityClass,
  type EntityMetadata,
  type EntityProperty,
  type FilterQuery,
} from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { Entity, Member } from '#checker';
import { forgetDeletedTargets } from '../../compat/unit-of-work.js';
import { keepVersion } from '../../compat/version-updates.js';
import { noteFailure } from '../../execute/failed-statement.js';
import { flushLeftovers, flushQueued } from '../../execute/pending-changes.js';
import type { Session } from '../../execute/session.js';
import { converting } from '../../execute/transactions.js';
import { mappingOf, type Schema } from '../../schema/schema.js';
import { conflict, unsendableKey } from '../errors.js';
import { idText, joinId, keyParts, splitId } from '../keys.js';
import type { PlannedRow } from '../plan/planned-row.js';
import { passesThrough } from '../validate/checks.js';
import { hasUnhashableKey, hasUnsendableKey, isMistaken } from './hashed-keys.js';
import { mayHaveRunAppCode, UNCOUNTED } from './record-flush.js';

export type Instance = Record<string, unknown>;

/** A composite key is looked for with one condition for each row, and databases bound how many there can be. */
const COMPOSITE_KEYS_AT_ONCE = 300;

/** The entity objects of planned rows, in a unit of work that holds nothing else, so that none of them is stale. */
export class Instances {
  private readonly known = new Map<PlannedRow, Instance>();

  private constructor(
    readonly schema: Schema,
    private readonly session: Session,
    readonly em: SqlEntityManager,
  ) {}

  /** In the request's own manager, which is the one that subscribers get in every event, and that the app injects. */
  static ofRequest(schema: Schema, session: Session): Instances {
    session.em.clear();
    return new Instances(schema, session, session.em);
  }

  /** In a manager of their own, in the same transaction. */
  static apart(schema: Schema, session: Session): Instances {
    return new Instances(
      schema,
      session,
      session.em.fork({ keepTransactionContext: true, disableContextResolution: true }),
    );
  }

  /** Saves what hooks have left, and empties the manager. Its entities were loaded past the filters, so no later code may find them. */
  async release(): Promise<void> {
    const mayHaveChanges = mayHaveRunAppCode(this.em);
    if (mayHaveChanges) forgetDeletedTargets(this.em);
    await (mayHaveChanges ? flushLeftovers : flushQueued)(this.em);
    this.em.clear();
  }

  /** The rows have passed their rules and filters already. Gives those that are still there. */
  async load(rows: readonly PlannedRow[]): Promise<PlannedRow[]> {
    for (const [entity, group] of Map.groupBy(new Set(rows), (row) => row.entity)) {
      const meta = this.metaOf(entity);
      const populate = [...lazyFieldsIn(group), ...withoutWholeKey(meta)] as never;
      for (const where of this.conditions(entity, group)) {
        const found = await this.em
          .find(meta.class as EntityClass<Instance>, where, {
            filters: false,
            cache: false,
            disableIdentityMap: false,
            populate,
            lockMode: this.session.snapshot === 'passable' ? LockMode.PESSIMISTIC_READ : undefined,
          })
          .catch((error: unknown) => {
            // A column that has been given another type fails here, in whichever way.
            if (!passesThrough(error) || error instanceof DriverException) noteFailure(error, { entities: [meta] });
            throw error;
          });
        if (hasUnhashableKey(entity)) this.match(group, found);
      }
    }
    return rows.filter((row) => wrap(this.of(row)).isInitialized());
  }

  /** Changes columns past the unit of work, so that no hook runs. */
  async updateWithoutHooks(entity: Entity, rows: readonly PlannedRow[], data: Instance): Promise<void> {
    if (rows.length === 0) return;
    const entityClass = this.metaOf(entity).class as EntityClass<Instance>;
    for (const where of this.conditions(entity, rows))
      await this.em.nativeUpdate(entityClass, where, data, { filters: false });
  }

  /** The same for columns of the entity's own table, and the version stays as it is. */
  async updateUnseen(entity: Entity, rows: readonly PlannedRow[], data: Instance): Promise<void> {
    const meta = this.metaOf(entity);
    for (const where of this.conditions(entity, rows)) {
      const update = this.em.createQueryBuilder<object>(meta.class).update(data).where(where).comment(UNCOUNTED);
      keepVersion(this.em, meta, update);
      await converting(this.em, update.execute('run'));
    }
  }

  /** The loaded or new entity, or else a reference to it. */
  of(row: PlannedRow): Instance {
    const known = this.known.get(row);
    if (known) return known;
    const { entity, id, place } = row;
    const instance = this.em.getReference(this.metaOf(entity).class, this.primaryKey(entity, id) as never) as Instance;
    if (isMistaken(entity, id, () => this.idOf(entity, instance))) {
      const hint = 'Write them in separate statements.';
      throw conflict(`Two rows of ${entity.name} have keys that the server cannot tell apart`, place, hint);
    }
    this.known.set(row, instance);
    return instance;
  }

  has(row: PlannedRow): boolean {
    return this.known.has(row);
  }

  add(row: PlannedRow, instance: Instance): void {
    this.known.set(row, instance);
  }

  metaOf(entity: Entity): EntityMetadata {
    return this.schema.table(entity).meta;
  }

  /** Pairs rows with their entities, and has the flush look at each, without the identity map. */
  private match(rows: readonly PlannedRow[], found: readonly Instance[]): void {
    const { entity } = rows[0] as PlannedRow;
    if (found[0] && hasUnsendableKey(this.metaOf(entity), found[0])) throw unsendableKey(entity);
    const byId = new Map(found.map((instance) => [idText(this.idOf(entity, instance)), instance]));
    for (const row of rows) {
      const instance = byId.get(idText(row.id));
      if (!instance) continue;
      this.known.set(row, instance);
      this.em.persist(instance);
    }
  }

  /** An id as MikroORM takes it: a value, or an object for a composite key. */
  private primaryKey(entity: Entity, id: unknown): unknown {
    const [only, second] = keyParts(this.schema, entity);
    return only?.width === 1 && !second ? this.keyValue(only.member, id) : this.keyObject(entity, id);
  }

  private keyValue(member: Member, value: unknown): unknown {
    return member.kind === 'field' ? this.schema.field(member).toRuntime(value) : this.primaryKey(member.target, value);
  }

  /** The id of an entity that has been flushed. */
  idOf(entity: Entity, instance: Instance): unknown {
    return joinId(this.schema, entity, (member) => this.jsonOf(member, instance));
  }

  /** The JSON form of what an entity holds in a field or a reference. */
  jsonOf(member: Member, instance: Instance): unknown {
    const value = instance[mappingOf(this.schema, member).property?.name as string];
    if (value == null) return value;
    return member.kind === 'field' ? this.schema.field(member).fromRuntime(value) : this.targetId(member.target, value);
  }

  /** Under `mapToPk` a reference holds the key itself. */
  private targetId(entity: Entity, held: unknown): unknown {
    const target = Reference.unwrapReference(held as object);
    const isKey = !(target instanceof this.metaOf(entity).root.class);
    return this.idOf(
      entity,
      (isKey ? this.em.getReference(this.metaOf(entity).class, held as never) : target) as Instance,
    );
  }

  private keyObject(entity: Entity, id: unknown): Instance {
    const entries = Array.from(splitId(this.schema, entity, id), ([member, value]) => [
      mappingOf(this.schema, member).property?.name,
      this.keyValue(member, value),
    ]);
    return Object.fromEntries(entries) as Instance;
  }

  private conditions(entity: Entity, rows: readonly PlannedRow[]): FilterQuery<Instance>[] {
    const keys = rows.map(({ id }) => this.keyObject(entity, id));
    const [name] = this.metaOf(entity).primaryKeys as [string];
    if (entity.key?.kind !== 'tuple') return [{ [name]: { $in: keys.map((key) => key[name]) } }];
    const chunks = Map.groupBy(keys.keys(), (index) => Math.floor(index / COMPOSITE_KEYS_AT_ONCE));
    return Array.from(chunks.values(), (indexes) => ({ $or: indexes.map((index) => keys[index] as Instance) }));
  }
}

/** The unit of work compares with what was loaded, and an embeddable is patched onto it. */
function lazyFieldsIn(rows: readonly PlannedRow[]): Set<string> {
  return new Set(rows.flatMap(({ fields }) => [...fields.keys()].filter(({ lazy }) => lazy).map(({ name }) => name)));
}

/**
 * Unless it is loaded, the target of such a reference has no whole primary key, and the flush takes it for a new row:
 * one by `targetKey`, and one whose key is a single reference to a composite key.
 */
function withoutWholeKey(meta: EntityMetadata): string[] {
  const sharesCompositeKey = ({ kind, targetMeta }: EntityProperty): boolean =>
    (kind === ReferenceKind.ONE_TO_ONE || kind === ReferenceKind.MANY_TO_ONE) &&
    targetMeta?.compositePK === false &&
    targetMeta.getPrimaryProps().some(({ fieldNames }) => fieldNames.length > 1);
  return meta.relations
    .filter((property) => !property.mapToPk && (property.targetKey || sharesCompositeKey(property)))
    .map(({ name }) => name);
}
