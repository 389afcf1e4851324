import { concreteClasses } from '../model/hierarchy.js';
import type { Entity, Field, Member, Relation } from '../model/model.js';
import type { CheckedWrite, Expectation, RowMode } from '../write/index.js';
import type { Models } from './models.js';
import {
  intersection,
  literal,
  object,
  oneOrMany,
  openObject,
  orNull,
  readonlyArray,
  type Shape,
  type ShapeProperty,
  union,
} from './shape.js';
import { idShape, inputShape } from './values.js';

type Mode = 'create' | 'patch';

/** The shapes of what clients write. */
export class DataShapes {
  constructor(private readonly models: Models) {}

  /** The data of a row without its owner, which a shape of the kind `row` stands for. */
  row({ name }: Entity, mode: Mode): Shape {
    // A patch may be a form that goes back as it was read, with null where a mask hides a value.
    const entity = this.models[mode === 'patch' ? 'read' : 'stored'].entities.get(name) as Entity;
    if (mode === 'create' && entity.abstract) return subclassData(entity);
    const members = writtenMembers(entity).filter((member) => this.allows(entity, member, mode));
    const takesId = mode === 'patch' || entity.idInput || members.some((member) => member.primary);
    const id = takesId ? [{ name: '@id', shape: idShape(entity, inputShape), optional: true }] : [];
    return openObject([...id, ...members.map((member) => this.member(entity, member, mode))]);
  }

  /** The data of a statement about the entity itself, where a detail names its owner. */
  statement(entity: Entity, mode: RowMode): Shape {
    const { parent } = entity;
    const row = this.nested(entity, mode);
    if (!parent || (mode === 'patch' && !this.allows(entity, parent, mode))) return row;
    const owners = [...new Set(['@parent', parent.name])].map((name) => ({ name, shape: link(parent.target) }));
    if (mode === 'create') return intersection([row, union(owners.map((owner) => openObject([owner])))]);
    return intersection([row, openObject(owners.map((owner) => ({ ...owner, optional: true })))]);
  }

  /** What a parameter in the data of this write takes. */
  slot(expects: Expectation, { entity: root, verb }: CheckedWrite): Shape {
    switch (expects.kind) {
      case 'value': {
        // An upsert may do either, and so may an update to a detail.
        const takes = (field: Field): boolean =>
          verb === 'create'
            ? this.allows(root, field, 'create')
            : verb !== 'update' || field.entity.name !== root.name || this.allows(root, field, 'patch');
        const value = inputShape(expects.type, takes);
        return expects.list ? oneOrMany(value) : value;
      }
      case 'relation':
        return this.relation(expects.relation, verb === 'create' ? 'create' : 'patch');
      case 'row': {
        const { entity, mode, list } = expects;
        const row = entity === root ? this.statement(entity, mode) : this.nested(entity, mode);
        return list ? oneOrMany(row) : row;
      }
    }
  }

  /** A row that may or may not be there takes a patch, and also what is set once. */
  private nested(entity: Entity, mode: RowMode): Shape {
    if (mode !== 'either') return rowOf(entity, mode);
    const once = writtenMembers(entity).filter((member) => this.hasPartSetOnce(entity, member));
    if (once.length === 0) return rowOf(entity, 'patch');
    const properties = once.map((member) => ({ ...this.member(entity, member, 'create'), optional: true }));
    return intersection([rowOf(entity, 'patch'), openObject(properties)]);
  }

  private hasPartSetOnce(entity: Entity, member: Member): boolean {
    const inner = member.kind === 'field' && member.type.kind === 'embeddable' ? [...member.type.fields.values()] : [];
    return !this.allows(entity, member, 'patch') || inner.some((field) => this.hasPartSetOnce(entity, field));
  }

  private allows(entity: Entity, member: Member, mode: Mode): boolean {
    return this.models.only(entity, member) !== (mode === 'create' ? 'update' : 'create');
  }

  private member(entity: Entity, member: Member, mode: Mode): ShapeProperty {
    const { name, description, nullable } = member;
    const takes = (field: Field): boolean => this.allows(entity, field, mode);
    const shape = member.kind === 'field' ? inputShape(member.type, takes) : this.relation(member, mode);
    const takesNull = nullable && (member.kind === 'field' || !member.many);
    // `@id` can stand for the parts of the key.
    const optional = mode === 'patch' || !member.required || member.primary;
    return { name, shape: orNull(shape, takesNull), optional, description };
  }

  private relation({ role, many, target }: Relation, mode: Mode): Shape {
    if (role !== 'owned') {
      const ids = many ? oneOrMany(link(target)) : link(target);
      return union([many ? readonlyArray(link(target)) : ids, operations({ '@add': ids, '@del': ids })]);
    }
    const created = rowOf(target, 'create');
    if (mode === 'create') return many ? readonlyArray(created) : created;
    if (!many) return this.nested(target, 'either');
    const patched = intersection([rowOf(target, 'patch'), withId(target)]);
    const changes = operations({
      '@add': oneOrMany(created),
      '@set': oneOrMany(patched),
      '@del': oneOrMany(idOf(target)),
    });
    return union([readonlyArray(union([created, patched])), changes]);
  }
}

function writtenMembers(entity: Entity): Member[] {
  return [...new Set(entity.members.values())].filter((member) => member.input && member !== entity.parent);
}

function rowOf(entity: Entity, mode: Mode): Shape {
  return { kind: 'row', entity, mode };
}

function subclassData(entity: Entity): Shape {
  const named = (each: Entity): Shape => openObject([{ name: '@type', shape: literal(each.name) }]);
  return union(concreteClasses(entity).map((each) => intersection([rowOf(each, 'create'), named(each)])));
}

function withId(target: Entity): Shape {
  return openObject([{ name: '@id', shape: idShape(target, inputShape) }]);
}

function idOf(target: Entity): Shape {
  return union([idShape(target, inputShape), withId(target)]);
}

/** An id, or the values of a unique key. */
function link(target: Entity): Shape {
  const part = (member: Member): ShapeProperty => ({
    name: member.name,
    shape: member.kind === 'field' ? inputShape(member.type) : idOf(member.target),
  });
  return union([idOf(target), ...[...target.uniqueKeys, ...target.partialKeys].map((key) => object(key.map(part)))]);
}

function operations(shapes: Readonly<Record<string, Shape>>): Shape {
  return object(Object.entries(shapes).map(([name, shape]) => ({ name, shape, optional: true })));
}
