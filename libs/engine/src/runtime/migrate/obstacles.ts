import type { EntityMetadata } from '@mikro-orm/core';
import {
  fieldOf,
  hasColumn,
  hasPivot,
  isScalar,
  ownersOf,
  type EntityDefinition,
  type FieldDefinition,
  type LinkedDefinition,
  type ScalarDefinition,
} from '../definition.js';
import { pivotName, tableName } from '../names.js';

/** Rows that stand in the way of a change, if there are any. */
export interface Obstacle {
  readonly path: string;
  readonly table: string;
  /** Absent where every row counts. `values` are those that count; without it, any but null does. */
  readonly where?: { readonly column: string; readonly values?: readonly string[] | null };
  /** Says what is wrong, given "3 rows". */
  readonly problem: (rows: string) => string;
  /** Set where the change is not made even to an empty table: says what to do instead. */
  readonly instead?: string;
}

interface Revision {
  readonly entities: readonly EntityDefinition[];
  readonly own: readonly EntityMetadata[];
}

export function obstaclesTo(before: Revision, after: Revision): Obstacle[] {
  return before.entities.flatMap((old): Obstacle[] => {
    const table = tableName(old.name);
    const next = after.entities.find(({ name }) => name === old.name);
    if (!next) return [{ path: old.name, table, problem: (rows) => `removing it would lose ${rows}` }];
    if (ownerName(old, before) !== ownerName(next, after)) {
      const problem = (rows: string): string => `its role or owner cannot change while it has ${rows}`;
      return [{ path: old.name, table, problem, instead: 'remove the entity first, then define it anew' }];
    }
    const meta = before.own.find((each) => each.tableName === table);
    return Object.keys({ ...old.fields, ...next.fields }).flatMap((name) => {
      const [was, is] = [fieldOf(old, name), fieldOf(next, name)];
      const path = `${old.name}.fields.${name}`;
      if (!was || !isStored(was)) return is && needsValue(is) ? [unfilled(path, table)] : [];
      const column = meta?.properties[name]?.fieldNames?.[0] as string;
      const place = hasPivot(was) ? { table: pivotName(old.name, name) } : { table, where: { column } };
      return fieldObstacles({ path, ...place }, was, is);
    });
  });
}

type Stored = ScalarDefinition | LinkedDefinition;

function fieldObstacles(
  place: Pick<Obstacle, 'path' | 'table' | 'where'>,
  was: Stored,
  is: FieldDefinition | undefined,
): Obstacle[] {
  if (!is) return [{ ...place, problem: (rows) => `removing it would lose its value in ${rows}` }];
  if (!isStored(is) || !holdsAll(is, was)) {
    const problem = (rows: string): string => `another or a narrower type could lose its value in ${rows}`;
    return [{ ...place, problem, instead: 'remove the field first, then add it anew' }];
  }
  const column = place.where?.column;
  if (column === undefined) return [];

  const obstacles: Obstacle[] = [];
  if (was.nullable && !is.nullable) {
    const problem = (rows: string): string => `it is null in ${rows}; give those a value first`;
    obstacles.push({ ...place, where: { column, values: null }, problem });
  }
  const dropped = valuesOf(was).filter((value) => !valuesOf(is).includes(value));
  if (dropped.length > 0) {
    const problem = (rows: string): string => `removing ${dropped.join(', ')} would lose its value in ${rows}`;
    obstacles.push({ ...place, where: { column, values: dropped }, problem });
  }
  return obstacles;
}

function unfilled(path: string, table: string): Obstacle {
  return {
    path,
    table,
    problem: (rows) => `it would have no value in ${rows}; give it a default, or make it nullable`,
  };
}

/** Whether every value of the old type is one of the new. The members of an enum are checked against the rows. */
function holdsAll(is: Stored, was: Stored): boolean {
  if (!isScalar(is) || !isScalar(was)) {
    return !isScalar(is) && !isScalar(was) && is.entity === was.entity && hasPivot(is) === hasPivot(was);
  }
  if (is.type !== was.type) return was.type === 'integer' && is.type === 'bigint';
  const sizes = ({ length = Infinity, precision = 0, scale = 0 }: ScalarDefinition): number[] => [
    length,
    scale,
    precision - scale,
  ];
  return sizes(is).every((size, index) => size >= Number(sizes(was)[index]));
}

function isStored(field: FieldDefinition): field is Stored {
  return hasColumn(field) || hasPivot(field);
}

function needsValue(field: FieldDefinition): boolean {
  return hasColumn(field) && !field.nullable && !(isScalar(field) && field.default !== undefined);
}

function valuesOf(field: Stored): readonly string[] {
  return (isScalar(field) && field.values) || [];
}

function ownerName(entity: EntityDefinition, { entities }: Revision): string | undefined {
  return ownersOf(entity, entities)[0]?.owner.name;
}
