import { type CheckedWrite, type Entity, family, type Relation } from '#checker';
import type { syntax } from '#language';
import { type Known, outputType } from './read-result.js';
import { array, object, orNull, type Property, type Ts, union } from './syntax.js';
import { idType } from './values.js';

export function writeResult(statement: syntax.Write, write: CheckedWrite, known: Known): Ts {
  const { verb, shape, entity, returning } = write;
  if (!returning && shape === 'list' && (verb === 'update' || verb === 'delete')) return '{ count: number }';
  // After a write, the row may be one that the caller can no longer read.
  const selected = returning && orNull(outputType(returning.output, known), verb !== 'delete');
  const row = selected ?? (statement.kind === 'create' ? idTrees(entity, statement.data) : object([idOf(entity)]));
  return { one: row, list: array(row), argument: union([row, array(row)]) }[shape];
}

/** The ids of a new row, or of each in a list. */
function idTrees(entity: Entity, data: syntax.Expression | undefined): Ts {
  const isListed = data?.kind === 'list' && data.items.length > 0;
  return isListed ? union(data.items.map((item) => idTree(entity, item))) : idTree(entity, data);
}

/** Data in the text tells which owned relations the tree has. In an argument, any of them may be named. */
function idTree(entity: Entity, data: syntax.Expression | undefined): Ts {
  const entries = data?.kind === 'map' ? data.entries : undefined;
  const branches = ownedRelations(entity).flatMap((relation): Property[] => {
    const value = entries?.find(({ key }) => key.text === relation.name)?.value;
    if (entries && !value) return [];
    const tree = idTrees(relation.target, value);
    const type = relation.many ? array(tree) : orNull(tree, relation.nullable && value?.kind !== 'map');
    return [{ name: relation.name, type, optional: !entries }];
  });
  return object([idOf(entity), ...branches]);
}

function ownedRelations(entity: Entity): Relation[] {
  const members = new Map(family(entity).flatMap((each) => [...each.members]));
  return [...members.values()].filter((member) => member.kind === 'relation').filter(({ role }) => role === 'owned');
}

function idOf(entity: Entity): Property {
  return { name: '@id', type: idType(entity) };
}
