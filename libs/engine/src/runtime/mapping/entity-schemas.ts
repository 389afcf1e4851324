import { EntitySchema, type EntityClass, type Platform } from '@mikro-orm/core';
import type { Entity } from '#checker';
import type { Schema } from '../../schema/schema.js';
import {
  fieldOf,
  hasPivot,
  ownersOf,
  PARENT,
  type EntityDefinition,
  type FieldDefinition,
  type LinkedDefinition,
  type Ownership,
} from '../definition.js';
import { PARENT_PROPERTY } from '../../schema/schema.js';
import { columnName, pivotName, tableName } from '../names.js';
import { scalarProperty, type PropertySchema } from './scalars.js';

/** Says in MikroORM's terms what valid definitions say. Each call of `build` makes new classes. */
export class EntitySchemas {
  private readonly schemas = new Map<string, EntitySchema>();

  constructor(
    private readonly entities: readonly EntityDefinition[],
    private readonly staticSchema: Schema,
    private readonly platform: Platform,
  ) {}

  build(): ReadonlyMap<string, EntitySchema> {
    for (const entity of this.entities) this.schemas.set(entity.name, this.schemaOf(entity));
    return this.schemas;
  }

  private schemaOf(entity: EntityDefinition): EntitySchema {
    const [ownership] = ownersOf(entity, this.entities);
    const properties: Record<string, PropertySchema> = { id: { type: 'integer', primary: true, fieldName: 'id' } };
    if (ownership) properties[PARENT_PROPERTY] = this.parent(ownership);
    for (const [name, field] of Object.entries(entity.fields)) {
      properties[name] = { ...this.property(entity, name, field), comment: field.description };
    }
    const keys = (lists: EntityDefinition['unique'] = []): object[] =>
      lists.map((key) => ({ properties: key.map((name) => (name === PARENT ? PARENT_PROPERTY : name)) }));
    return new EntitySchema({
      name: entity.name,
      tableName: tableName(entity.name),
      schema: homeSchema(this.platform),
      comment: entity.description,
      properties,
      uniques: keys(entity.unique),
      indexes: keys(entity.indexes),
    } as never);
  }

  private property(entity: EntityDefinition, name: string, field: FieldDefinition): PropertySchema {
    if (field.type === 'owned') {
      return { kind: field.many ? '1:m' : '1:1', entity: this.classOf(field.entity), mappedBy: PARENT_PROPERTY };
    }
    if (field.type === 'linked') return { entity: this.classOf(field.entity), ...this.link(entity, name, field) };
    const { nullable = false, unique } = field;
    return { ...scalarProperty(field, this.platform), fieldName: columnName(name), nullable, unique };
  }

  /** The detail holds the key even for an owned reference, so that adding one leaves the owner's table alone. */
  private parent({ owner, field }: Ownership): PropertySchema {
    const reference = this.reference(PARENT_PROPERTY, owner.name, !field.many);
    return { ...reference, entity: this.classOf(owner.name), deleteRule: 'cascade' };
  }

  private link(entity: EntityDefinition, name: string, field: LinkedDefinition): PropertySchema {
    const { many, inverseOf, nullable = false, unique = false } = field;
    if (inverseOf !== undefined) {
      const holder = fieldOf(this.definitionOf(field.entity), inverseOf) as FieldDefinition;
      return { kind: hasPivot(holder) ? 'm:n' : many ? '1:m' : '1:1', mappedBy: inverseOf };
    }
    if (!many) {
      return {
        ...this.reference(name, field.entity, unique),
        nullable,
        deleteRule: nullable ? 'set null' : 'no action',
      };
    }
    return {
      kind: 'm:n',
      owner: true,
      pivotTable: pivotName(entity.name, name),
      joinColumns: this.keyColumns('source', entity.name),
      inverseJoinColumns: this.keyColumns('target', field.entity),
    };
  }

  private reference(name: string, target: string, unique: boolean): PropertySchema {
    const columns = this.keyColumns(columnName(name), target);
    return {
      kind: unique ? '1:1' : 'm:1',
      owner: true,
      unique,
      index: true,
      fieldNames: columns,
      joinColumns: columns,
    };
  }

  private keyColumns(prefix: string, target: string): string[] {
    const key = this.definitionOf(target) ? [{ name: 'id' }] : this.staticSchema.table(this.staticEntity(target)).key;
    return key.map(({ name }) => `${prefix}_${name}`);
  }

  private classOf(name: string): () => EntityClass {
    return () => (this.schemas.get(name) ?? this.staticSchema.table(this.staticEntity(name))).meta.class;
  }

  private definitionOf(name: string): EntityDefinition | undefined {
    return this.entities.find((entity) => entity.name === name);
  }

  private staticEntity(name: string): Entity {
    return this.staticSchema.model.entities.get(name) as Entity;
  }
}

/** The tables are made once, so they must not follow a request's schema. */
export function homeSchema(platform: Platform): string | undefined {
  return platform.getConfig().get('schema') ?? platform.getDefaultSchemaName();
}
