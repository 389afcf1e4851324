import {
  type ChangeSet,
  ChangeSetType,
  type Collection,
  type EntityMetadata,
  type EntityProperty,
  ReferenceKind,
  wrap,
} from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import { holdsForeignKey } from '../../schema/columns.js';
import { watchedName } from '../../schema/tables.js';
import { changedRow, isDeletion, textOf } from './changed-row.js';
import { type ChangedRow, Changes, MAX_ROWS } from './changes.js';

interface ForeignKey {
  readonly meta: EntityMetadata;
  readonly property: EntityProperty;
}

/** Turns what the ORM has written into changes, with what the database's foreign keys do in turn. */
export class ChangeCollector {
  readonly changes = new Changes();
  private readonly cascaded = new Set<EntityMetadata>();
  private referrers?: Map<EntityMetadata | undefined, ForeignKey[]>;

  constructor(private readonly em: SqlEntityManager) {}

  /** With `areFresh`, their entities were loaded under the write's locks. */
  addChangeSets(changeSets: readonly ChangeSet<object>[], areFresh: boolean): void {
    for (const [meta, group] of Map.groupBy(changeSets, ({ meta }) => meta)) {
      if (group.length <= MAX_ROWS) for (const changeSet of group) this.addChangeSet(changeSet, areFresh);
      else if (group.every(({ type }) => type === ChangeSetType.CREATE)) this.add(meta);
      else this.addTable(meta);
    }
  }

  addCollection({ owner, property }: Collection<object>): void {
    if (property.kind !== ReferenceKind.MANY_TO_MANY) return this.addTable(property.targetMeta as EntityMetadata);
    const [column, second] = property.joinColumns;
    const id = second || property.polymorphic ? undefined : textOf(wrap(owner, true).getPrimaryKey(true));
    const row = id && column ? { values: { [column]: id }, lost: true as const } : undefined;
    this.add(this.pivotOf(property), undefined, row);
  }

  /** Any of its rows may have been written or deleted, and any of its links. */
  addEntity(meta: EntityMetadata): void {
    this.addTable(meta);
    for (const each of meta.relations) if (each.kind === ReferenceKind.MANY_TO_MANY) this.add(this.pivotOf(each));
  }

  private addTable(meta: EntityMetadata): void {
    this.add(meta);
    this.cascadeFromAny(meta);
  }

  private addChangeSet(changeSet: ChangeSet<object>, isFresh: boolean): void {
    const { meta, type, payload } = changeSet;
    const schema = meta.root.schema === '*' && changeSet.schema !== '*' ? changeSet.schema : undefined;
    const row = changedRow(changeSet, isFresh);
    // Under table-per-type inheritance, a change set has only the columns of one of the row's tables.
    if (meta.root.inheritanceType === 'tpt')
      return type === ChangeSetType.CREATE ? this.add(meta) : this.addTable(meta);
    this.add(meta, schema, row);
    if (type === ChangeSetType.CREATE) return;
    if (isDeletion(changeSet)) return this.cascade(meta, schema, row);
    if (!meta.props.some(({ name, primary, unique }) => (primary || unique) && name in payload)) return;
    // `on update cascade`
    const written = meta.props.flatMap(({ name, fieldNames = [] }) => (name in payload ? fieldNames : []));
    for (const { meta: holder, property } of this.foreignKeysTo(meta))
      if (property.referencedColumnNames?.some((column) => written.includes(column))) this.addTable(holder);
  }

  private cascade(meta: EntityMetadata, schema: string | undefined, deleted: ChangedRow): void {
    for (const { meta: holder, property } of this.actingOnDelete(meta)) {
      const [[column = ''], [referenced = '']] = [property.fieldNames, property.referencedColumnNames ?? []];
      const id = Object.hasOwn(deleted.values, referenced) && !property.polymorphic && deleted.values[referenced];
      const rule = this.deleteRuleOf(holder, property);
      const row = id && rule !== 'set default' ? { values: { [column]: id }, lost: true as const } : undefined;
      this.add(holder, holder.root.schema === '*' ? schema : undefined, row);
      if (rule === 'cascade') this.cascadeFromAny(holder);
    }
  }

  private cascadeFromAny({ root }: EntityMetadata): void {
    if (this.cascaded.has(root)) return;
    this.cascaded.add(root);
    for (const { meta: holder, property } of this.actingOnDelete(root)) {
      this.add(holder);
      if (this.deleteRuleOf(holder, property) === 'cascade') this.cascadeFromAny(holder);
    }
  }

  private actingOnDelete(meta: EntityMetadata): ForeignKey[] {
    return this.foreignKeysTo(meta).filter(({ meta: holder, property }) =>
      /^(cascade|set )/.test(this.deleteRuleOf(holder, property) ?? ''),
    );
  }

  private deleteRuleOf({ pivotTable }: EntityMetadata, { deleteRule }: EntityProperty): string | undefined {
    const { defaultDeleteRule } = this.em.config.get('schemaGenerator');
    return (deleteRule ?? (pivotTable ? 'cascade' : defaultDeleteRule))?.toLowerCase();
  }

  /** Not kept between flushes, since entities may be defined at run time. */
  private foreignKeysTo({ root }: EntityMetadata): ForeignKey[] {
    this.referrers ??= Map.groupBy(
      [...this.em.getMetadata()].flatMap((meta) =>
        meta.relations.filter(holdsForeignKey).map((property) => ({ meta, property })),
      ),
      ({ property }) => property.targetMeta?.root,
    );
    return this.referrers.get(root) ?? [];
  }

  private pivotOf({ pivotEntity }: EntityProperty): EntityMetadata {
    return this.em.getMetadata().get(pivotEntity);
  }

  private add(meta: EntityMetadata, schema?: string, row?: ChangedRow): void {
    this.changes.add({ table: watchedName(meta), schema, rows: row && [row], meta: meta.root });
  }
}
