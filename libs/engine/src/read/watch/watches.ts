import type { EntityMetadata } from '@mikro-orm/core';
import { type Entity, isWalk, type Relation } from '#checker';
import type { Column } from '../../schema/schema.js';
import { watchedName } from '../../schema/tables.js';
import type { Getter, TableUse } from '../compilation.js';
import type { Provenance, RootProvenance, SqlScope } from '../scope.js';
import { schemaOf } from '../sources/tables.js';
import { type Anchor, coverOf, isComparable } from './anchors.js';

/*
 * A statement reads a row only if joins lead to it from a value of the request's, its anchor. Followed backwards from a
 * changed row, the same joins give the values whose statements may have read it. They are followed without rules or
 * filters, which only take rows away. A change in a table on the way is itself watched.
 */

/** The rows of one table that a statement depends on. */
export interface Watch {
  readonly table: string;
  readonly schema?: string;
  /** Absent where any row may matter. */
  readonly route?: Route;
}

/** The way from a changed row back to an anchor. */
export interface Route {
  /** The same for routes that give the same values for every change. */
  readonly id: string;
  /** The column of the changed row that it starts from. */
  readonly column: string;
  /** Finds that column's value by the row's key, where a change does not tell it. */
  readonly byKey?: Lookup;
  readonly lookups: readonly Lookup[];
  /** The anchor's value, or a list of them. */
  readonly get: Getter;
}

/** `select <to> from <table> where <by> in (...)` */
export interface Lookup {
  readonly table: string;
  readonly schema?: string;
  readonly by: string;
  readonly to: string;
}

/** A table on the way from the anchor: its `column` equals the column `after` of the table before it, or the anchor's value. */
interface Hop {
  readonly meta: EntityMetadata;
  readonly column: Column;
  readonly after?: Column;
}

interface Path {
  readonly get: Getter;
  readonly hops: readonly Hop[];
}

const MAX_LOOKUPS = 4;
const MAX_ROUTES_PER_TABLE = 16;

/** Call once the statement has been compiled. */
export function watchesOf(scope: SqlScope): Watch[] {
  const paths = new Paths(scope);
  const all = scope.compilation.tableUses.flatMap((use): Watch[] => {
    const onTheWay = ({ get, hops }: Path): Watch[] =>
      hops.map((_, index) => watchAt(scope, hops.slice(0, index + 1), get));
    return paths.to(use)?.flatMap(onTheWay) ?? [placeOf(scope, use.meta)];
  });
  return [...Map.groupBy(all, ({ table, schema }) => `${schema}.${table}`).values()].flatMap(distinct);
}

function distinct(ofTable: readonly Watch[]): Watch[] {
  const whole = [{ ...(ofTable[0] as Watch), route: undefined }];
  const kept: Watch[] = [];
  for (const watch of ofTable) {
    const { route } = watch;
    if (!route) return whole;
    if (kept.some((each) => each.route?.id === route.id && each.route.get === route.get)) continue;
    if (kept.push(watch) > MAX_ROUTES_PER_TABLE) return whole;
  }
  return kept;
}

function watchAt(scope: SqlScope, hops: readonly Hop[], get: Getter): Watch {
  const { meta, column } = hops.at(-1) as Hop;
  const place = placeOf(scope, meta);
  const lookups = hops
    .slice(0, -1)
    .map((hop, index) => ({ ...placeOf(scope, hop.meta), by: hops[index + 1]?.after?.name ?? '', to: hop.column.name }))
    .filter(({ by, to }) => by !== to)
    .toReversed();
  if (lookups.length > MAX_LOOKUPS) return place;
  const key = meta.getPrimaryProps()[0]?.fieldNames[0];
  const byKey = key === undefined ? undefined : { ...place, by: key, to: column.name };
  return { ...place, route: { id: JSON.stringify([column.name, lookups]), column: column.name, byKey, lookups, get } };
}

function placeOf(scope: SqlScope, meta: EntityMetadata): Pick<Watch, 'table' | 'schema'> {
  return { table: watchedName(meta), schema: schemaOf(scope, meta.root) };
}

/** Each method gives a path from each anchor; or nothing where rows have none, or a join cannot be followed. */
class Paths {
  private readonly roots = new Map<RootProvenance, Path[] | undefined>();

  constructor(private readonly scope: SqlScope) {}

  to({ meta, provenance }: TableUse): Path[] | undefined {
    const paths = (provenance && this.along(provenance))?.map(({ get, hops }) => {
      // A pivot is the last table but one. The rows beyond it are watched only if they are read.
      return { get, hops: hops.slice(0, hops.findLastIndex((hop) => hop.meta === meta.root) + 1) };
    });
    return paths?.every(({ hops }) => hops.length > 0 && hops.every(canBeFollowed)) ? paths : undefined;
  }

  private along(provenance: Provenance): Path[] | undefined {
    if ('keys' in provenance) return provenance.among && this.along(provenance.among);
    if ('from' in provenance) {
      const { from, relation } = provenance;
      if (isWalk(relation)) return undefined;
      return this.along(from)?.map(({ get, hops }) => ({ get, hops: [...hops, ...this.over(relation)] }));
    }
    if (!this.roots.has(provenance)) {
      const paths = coverOf(this.scope, provenance)?.map((anchor) => this.back(anchor, provenance.row.entity));
      this.roots.set(provenance, paths);
    }
    return this.roots.get(provenance);
  }

  /** From the anchor's row to the row that its steps start from. */
  private back({ steps, column, get }: Anchor, start: Entity): Path {
    const forward = steps.flatMap((step) => this.over(step));
    const tables = [this.metaOf(start), ...forward.map(({ meta }) => meta)];
    const backward = forward.map((hop, index) => ({
      meta: tables[index] as EntityMetadata,
      column: hop.after as Column,
      after: hop.column,
    }));
    return { get, hops: [{ meta: tables.at(-1) as EntityMetadata, column }, ...backward.toReversed()] };
  }

  /** Of a composite key it takes the first column, which leads to more rows and never to fewer. */
  private over(relation: Relation): Hop[] {
    const { join } = this.scope.schema.link(relation);
    const target = this.metaOf(relation.target);
    const joins =
      join.kind === 'key'
        ? [{ ...join, meta: target }]
        : [
            { ...join.enter, meta: join.meta.root },
            { ...join.leave, meta: target },
          ];
    return joins.map(({ meta, from, to }) => ({ meta, column: to[0] as Column, after: from[0] }));
  }

  private metaOf(entity: Entity): EntityMetadata {
    return this.scope.schema.table(entity).meta.root;
  }
}

/** No commit names a view, though its rows change. */
function canBeFollowed({ meta, column, after }: Hop): boolean {
  return !meta.virtual && !meta.view && isComparable(column) && (!after || isComparable(after));
}
