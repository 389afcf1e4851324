import type { syntax } from '#language';
import { family } from '../model/hierarchy.js';
import type { Entity, Relation } from '../model/model.js';
import type { CheckedWrite } from '../write/index.js';
import { type Known, outputShape } from './read-result.js';
import { array, object, orNull, scalar, type Shape, type ShapeProperty, union } from './shape.js';
import { idShape } from './values.js';

const COUNT = object([{ name: 'count', shape: scalar('integer') }]);

export function writeResult(statement: syntax.Write, write: CheckedWrite, known: Known): Shape {
  const { verb, shape, entity, returning } = write;
  if (!returning && shape === 'list' && (verb === 'update' || verb === 'delete')) return COUNT;
  // After a write, the row may be one that the caller can no longer read.
  const selected = returning && orNull(outputShape(returning.output, known), verb !== 'delete');
  const row = selected ?? (statement.kind === 'create' ? idTrees(entity, statement.data) : object([idOf(entity)]));
  return { one: row, list: array(row), argument: union([row, array(row)]) }[shape];
}

/** The ids of a new row, or of each in a list. */
function idTrees(entity: Entity, data: syntax.Expression | undefined): Shape {
  const isListed = data?.kind === 'list' && data.items.length > 0;
  return isListed ? union(data.items.map((item) => idTree(entity, item))) : idTree(entity, data);
}

/** Data in the text tells which owned relations the tree has. In an argument, any of them may be named. */
function idTree(entity: Entity, data: syntax.Expression | undefined): Shape {
  const entries = data?.kind === 'map' ? data.entries : undefined;
  const branches = ownedRelations(entity).flatMap((relation): ShapeProperty[] => {
    const value = entries?.find(({ key }) => key.text === relation.name)?.value;
    if (entries && !value) return [];
    const tree = idTrees(relation.target, value);
    const shape = relation.many ? array(tree) : orNull(tree, relation.nullable && value?.kind !== 'map');
    return [{ name: relation.name, shape, optional: !entries }];
  });
  return object([idOf(entity), ...branches]);
}

function ownedRelations(entity: Entity): Relation[] {
  const members = new Map(family(entity).flatMap((each) => [...each.members]));
  return [...members.values()].filter((member) => member.kind === 'relation').filter(({ role }) => role === 'owned');
}

function idOf(entity: Entity): ShapeProperty {
  return { name: '@id', shape: idShape(entity) };
}
