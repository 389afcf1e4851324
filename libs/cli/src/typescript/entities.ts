import type { Entity, Field, Model, ValueType } from '#checker';
import { rowData, statementData } from './data.js';
import { literal, multilineObject, object, type Property, type Ts, union } from './syntax.js';
import { fieldType, idType, inputType } from './values.js';

/** The members of the client's `Entities`, which types its builder, its helpers and filters as data. */
export function entityProperties(model: Model, stored: Model): Property[] {
  return [...model.entities.values()].map((entity) => {
    const { name, description } = entity;
    return { name, description, type: entityTypes(entity, stored.entities.get(name) ?? entity) };
  });
}

export function rowDataProperties(model: Model, stored: Model): Property[] {
  return [...stored.entities.values()].map((entity) => ({
    name: entity.name,
    type: multilineObject(rowData(entity, model.entities.get(entity.name) ?? entity)),
  }));
}

function entityTypes(entity: Entity, stored: Entity): Ts {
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
    id: idType(entity),
    fields: object(
      fields.map((field) => ({ name: field.name, type: fieldType(field), description: field.description })),
    ),
    star: union(star.map(({ name }) => literal(name))),
    operands: operands(fields),
    relations: object(relations),
    create: isWritable ? statementData(stored, 'create') : 'never',
    update: isWritable ? statementData(stored, 'patch') : 'never',
  });
}

function operands(fields: readonly Field[], optional = false): Ts {
  const usable = fields.filter((field) => !field.needs && field.serializer?.raw !== false);
  return object(usable.map(({ name, type }) => ({ name, type: operandType(type), optional })));
}

function operandType(type: ValueType): Ts {
  return type.kind === 'embeddable' ? operands([...type.fields.values()], true) : inputType(type);
}
