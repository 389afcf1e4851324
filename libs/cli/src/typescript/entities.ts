import {
  DataShapes,
  type Entity,
  type Field,
  fieldShape,
  idShape,
  inputShape,
  type Models,
  type ValueType,
} from '#checker';
import { typeOf } from './shapes.js';
import { literal, multilineObject, object, type Property, type Ts, union } from './syntax.js';

/** The members of the client's `Entities`, which types its builder, its helpers and filters as data. */
export function entityProperties(models: Models): Property[] {
  const data = new DataShapes(models);
  return [...models.read.entities.values()].map((entity) => {
    const { name, description } = entity;
    return { name, description, type: entityTypes(entity, data) };
  });
}

export function rowDataProperties(models: Models): Property[] {
  const data = new DataShapes(models);
  return [...models.stored.entities.values()].map((entity) => ({
    name: entity.name,
    type: multilineObject({ create: typeOf(data.row(entity, 'create')), patch: typeOf(data.row(entity, 'patch')) }),
  }));
}

function entityTypes(entity: Entity, data: DataShapes): Ts {
  const fields = [...entity.members.values()].filter((member) => member.kind === 'field');
  const star = fields.filter((field) => !field.primary && !field.lazy && !field.needs);
  const relations = [...entity.members].flatMap(([name, member]) => {
    if (member.kind === 'field') return [];
    const { target, role, many, nullable } = member;
    const facts = `entity: ${literal(target.name)}; role: ${literal(role)}; many: ${many}; nullable: ${nullable && !many}`;
    return [{ name, type: `{ ${facts} }` }];
  });
  const isWritable = !entity.readonly && entity.key !== undefined;
  return multilineObject({
    id: typeOf(idShape(entity)),
    fields: object(
      fields.map((field) => ({ name: field.name, type: typeOf(fieldShape(field)), description: field.description })),
    ),
    star: union(star.map(({ name }) => literal(name))),
    operands: operands(fields),
    relations: object(relations),
    create: isWritable ? typeOf(data.statement(entity, 'create')) : 'never',
    update: isWritable ? typeOf(data.statement(entity, 'patch')) : 'never',
    upsert: isWritable ? typeOf(data.statement(entity, 'either')) : 'never',
  });
}

function operands(fields: readonly Field[], optional = false): Ts {
  const usable = fields.filter((field) => !field.needs && field.serializer?.raw !== false);
  return object(usable.map(({ name, type }) => ({ name, type: operandType(type), optional })));
}

function operandType(type: ValueType): Ts {
  return type.kind === 'embeddable' ? operands([...type.fields.values()], true) : typeOf(inputShape(type));
}
