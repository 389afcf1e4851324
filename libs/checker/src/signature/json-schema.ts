import type { DataShapes } from './data.js';
import { type NamedShape, orNull, type Scalar, type Shape, type ShapeProperty } from './shape.js';

/** JSON Schema, draft 2020-12. */
export type JsonSchema = { readonly [keyword: string]: unknown };

const SCALARS: Record<Scalar, JsonSchema> = {
  unknown: {},
  string: { type: 'string' },
  number: { type: 'number' },
  integer: { type: 'integer' },
  boolean: { type: 'boolean' },
  datetimeInput: { type: 'string', format: 'date-time' },
  bigintInput: { type: ['string', 'integer'], format: 'bigint' },
};

/** A schema that stands alone: what it refers to is in its `$defs`. */
export function toJsonSchema(shape: Shape, data: DataShapes, isExact = false): JsonSchema {
  const printer = new Printer(data, isExact);
  const schema = printer.print(shape);
  return printer.definitions.size > 0 ? { ...schema, $defs: Object.fromEntries(printer.definitions) } : schema;
}

/** Its key in `$defs`, such as `fc.Order.create`. The prefix keeps it apart from the names in an app's own schemas. */
export function definitionName(shape: NamedShape): string {
  return `fc.${shape.entity.name}.${shape.kind === 'row' ? shape.mode : shape.kind}`;
}

class Printer {
  readonly definitions = new Map<string, JsonSchema>();

  constructor(
    private readonly data: DataShapes,
    private readonly isExact: boolean,
  ) {}

  print(shape: Shape): JsonSchema {
    switch (shape.kind) {
      case 'scalar':
        return SCALARS[shape.name];
      case 'literal':
        return { const: shape.value };
      case 'nullable':
        return anyOf([this.print(shape.of), { type: 'null' }]);
      case 'array':
        return { type: 'array', items: this.print(orNull(shape.item, this.isExact && shape.mayHoldNull === true)) };
      case 'tuple': {
        const prefixItems = shape.items.map((item) => this.print(item));
        return { type: 'array', prefixItems, items: false, minItems: prefixItems.length };
      }
      case 'object':
        return { ...this.object(shape.properties), ...(!shape.open && { additionalProperties: false }) };
      case 'union':
        return anyOf(shape.members.map((member) => this.print(member)));
      case 'intersection':
        return allOf(shape.members.map((member) => this.print(member)));
      case 'row':
      case 'filter':
      case 'sortKey':
        return this.reference(shape);
    }
  }

  private object(properties: readonly ShapeProperty[]): JsonSchema {
    const required = properties
      .filter(({ optional, mayBeAbsent }) => !optional && !(this.isExact && mayBeAbsent))
      .map(({ name }) => name);
    const schemas = properties.map(({ name, shape, description }) => [
      name,
      { ...this.print(shape), ...(description && { description }) },
    ]);
    return { type: 'object', properties: Object.fromEntries(schemas), ...(required.length > 0 && { required }) };
  }

  private reference(shape: NamedShape): JsonSchema {
    const name = definitionName(shape);
    if (!this.definitions.has(name)) {
      // Taken first, since the definition may lead back to itself.
      this.definitions.set(name, {});
      this.definitions.set(name, this.definition(shape));
    }
    return { $ref: `#/$defs/${encodeURIComponent(name.replaceAll('~', '~0').replaceAll('/', '~1'))}` };
  }

  /** Filters and sorts can follow every relation, so spelling them out would repeat the model in each signature. */
  private definition(shape: NamedShape): JsonSchema {
    const { name } = shape.entity;
    if (shape.kind === 'row') return this.print(this.data.row(shape.entity, shape.mode));
    return shape.kind === 'filter'
      ? { type: 'object', description: `A filter on ${name}, as data.` }
      : {
          type: 'string',
          description: `A path from ${name}, or its count(), sum(), avg(), min() or max(), which "asc" or "desc" may follow.`,
        };
  }
}

function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  const members = distinct(schemas.flatMap((schema) => (schema.anyOf as JsonSchema[] | undefined) ?? [schema]));
  if (members.length === 0) return { not: {} };
  if (members.some(allowsAll)) return {};
  if (members.length === 1) return members[0] as JsonSchema;
  return members.every((member) => 'const' in member)
    ? { enum: members.map((each) => each.const) }
    : { anyOf: members };
}

function allOf(schemas: readonly JsonSchema[]): JsonSchema {
  const members = distinct(schemas).filter((schema) => !allowsAll(schema));
  return members.length > 1 ? { allOf: members } : (members[0] ?? {});
}

function allowsAll(schema: JsonSchema): boolean {
  return Object.keys(schema).length === 0;
}

function distinct(schemas: readonly JsonSchema[]): JsonSchema[] {
  return [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
}
