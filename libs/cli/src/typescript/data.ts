import { concreteClasses, type Entity, type Expectation, type Member, type Relation } from '#checker';
import {
  intersection,
  literal,
  object,
  oneOrMany,
  orNull,
  type Property,
  readonlyArray,
  type Ts,
  union,
} from './syntax.js';
import { idType, inputType } from './values.js';

type Mode = 'create' | 'patch';

/** The generated interface that holds, for each entity, the data of a row without its owner. */
export const ROW_DATA = 'RowData';

/** A patch may be a form that goes back as it was `read`, with null where a mask hides a value. */
export function rowData(entity: Entity, read: Entity): Record<Mode, Ts> {
  return {
    create: entity.abstract ? subclassData(entity) : ownData(entity, 'create'),
    patch: ownData(read, 'patch'),
  };
}

/** The data of a statement about the entity itself, where a detail names its owner. */
export function statementData(entity: Entity, mode: Mode): Ts {
  const { parent } = entity;
  if (!parent) return dataOf(entity, mode);
  const owners = [...new Set(['@parent', parent.name])].map((name) => ({ name, type: link(parent.target) }));
  if (mode === 'create') return intersection([dataOf(entity, mode), union(owners.map((owner) => object([owner])))]);
  return intersection([dataOf(entity, mode), object(owners.map((owner) => ({ ...owner, optional: true })))]);
}

/** What a parameter in written data takes. `root` is the statement's own entity. */
export function slotType(expects: Expectation, root: Entity, verb: string): Ts {
  switch (expects.kind) {
    case 'value':
      return expects.list ? oneOrMany(inputType(expects.type)) : inputType(expects.type);
    case 'relation':
      return relationData(expects.relation, verb === 'create' ? 'create' : 'patch');
    case 'row': {
      const mode = expects.mode === 'create' ? 'create' : 'patch';
      const row = (expects.entity === root ? statementData : dataOf)(expects.entity, mode);
      return expects.list ? oneOrMany(row) : row;
    }
  }
}

function dataOf({ name }: Entity, mode: Mode): Ts {
  return `${ROW_DATA}[${literal(name)}][${literal(mode)}]`;
}

function subclassData(entity: Entity): Ts {
  const named = (each: Entity): Ts => object([{ name: '@type', type: literal(each.name) }]);
  return union(concreteClasses(entity).map((each) => intersection([dataOf(each, 'create'), named(each)])));
}

function ownData(entity: Entity, mode: Mode): Ts {
  const members = [...new Set(entity.members.values())].filter((member) => member.input && member !== entity.parent);
  const takesId = mode === 'patch' || entity.idInput || members.some((member) => member.primary);
  const id = takesId ? [{ name: '@id', type: idType(entity, inputType), optional: true }] : [];
  return object([...id, ...members.map((member) => memberData(member, mode))]);
}

function memberData(member: Member, mode: Mode): Property {
  const { name, description, nullable } = member;
  const type = member.kind === 'field' ? inputType(member.type) : relationData(member, mode);
  const takesNull = nullable && (member.kind === 'field' || !member.many);
  // `@id` can stand for the parts of the key.
  const optional = mode === 'patch' || !member.required || member.primary;
  return { name, type: orNull(type, takesNull), optional, description };
}

function relationData({ role, many, target }: Relation, mode: Mode): Ts {
  const ids = role === 'owned' ? oneOrMany(idOf(target)) : many ? oneOrMany(link(target)) : link(target);
  if (role !== 'owned')
    return union([many ? readonlyArray(link(target)) : ids, operations({ '@add': ids, '@del': ids })]);
  const created = dataOf(target, 'create');
  if (mode === 'create') return many ? readonlyArray(created) : created;
  if (!many) return dataOf(target, 'patch');
  const patched = intersection([dataOf(target, 'patch'), object([{ name: '@id', type: idType(target, inputType) }])]);
  const changes = operations({ '@add': oneOrMany(created), '@set': oneOrMany(patched), '@del': ids });
  return union([readonlyArray(union([created, patched])), changes]);
}

function idOf(target: Entity): Ts {
  const id = idType(target, inputType);
  return union([id, object([{ name: '@id', type: id }])]);
}

/** An id, or the values of a unique key. */
function link(target: Entity): Ts {
  const part = (member: Member): Property => ({
    name: member.name,
    type: member.kind === 'field' ? inputType(member.type) : idOf(member.target),
  });
  return union([idOf(target), ...[...target.uniqueKeys, ...target.partialKeys].map((key) => object(key.map(part)))]);
}

function operations(types: Readonly<Record<string, Ts>>): Ts {
  return object(Object.entries(types).map(([name, type]) => ({ name, type, optional: true })));
}
