import {
  getArgumentValues,
  getNamedType,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  isEnumType,
  isObjectType,
  SchemaMetaFieldDef,
  TypeMetaFieldDef,
} from 'graphql';
import { FcError } from '#language';
import type { Field } from '../schema/roles.js';
import { collectFields, type Collecting, type Selected } from './collect-fields.js';

/** A few times what the standard query takes for each type, field, argument and enum value. */
const BYTES_PER_ELEMENT = 1_000;
/** A shorter key or value counts as this long, since it takes as much time. */
const LEAST_BYTES = 20;

type Write = (parent: unknown) => string;

const sizes = new WeakMap<GraphQLSchema, number>();

/**
 * Answers `__schema` and `__type` with the resolvers of `graphql`. Its `execute` cannot be stopped, and a short
 * document can ask for the whole schema thousands of times.
 */
export class Introspection {
  private left?: number;

  constructor(private readonly context: Collecting) {}

  answer(selected: Selected): string {
    return this.fieldWriter(selected.name === '__schema' ? SchemaMetaFieldDef : TypeMetaFieldDef, selected)(undefined);
  }

  private fieldWriter(field: Field, { nodes }: Selected): Write {
    const info = { schema: this.context.operation.schema } as GraphQLResolveInfo;
    const args = getArgumentValues(field, nodes[0], this.context.variables.native);
    const type = getNamedType(field.type);
    const item: Write = isObjectType(type)
      ? this.objectWriter(type, nodes)
      : (value) => this.counted(JSON.stringify(isEnumType(type) ? type.serialize(value) : value));
    return (parent) => {
      const value = field.resolve?.(parent, args, undefined, info) ?? null;
      if (value === null) return 'null';
      return Array.isArray(value) ? `[${value.map(item).join()}]` : item(value);
    };
  }

  private objectWriter(type: GraphQLObjectType, nodes: Selected['nodes']): Write {
    const writers = collectFields(this.context, type, nodes).map((selected): Write => {
      const field = type.getFields()[selected.name];
      const write = field ? this.fieldWriter(field, selected) : () => `"${type.name}"`;
      const label = `"${selected.key}":`;
      return (parent) => this.counted(label) + write(parent);
    });
    return (value) => `${this.counted('{')}${writers.map((write) => write(value)).join()}}`;
  }

  private counted(text: string): string {
    this.left = (this.left ?? maxSizeOf(this.context.operation.schema)) - Math.max(text.length, LEAST_BYTES);
    if (this.left >= 0) return text;
    throw new FcError('LIMIT_EXCEEDED', 'This introspection is several times as large as the schema.', {
      hint: 'Ask for each part of the schema once.',
    });
  }
}

function maxSizeOf(schema: GraphQLSchema): number {
  const known = sizes.get(schema);
  if (known) return known;
  const fields = Object.values(schema.getTypeMap()).flatMap((type): Element[] => [
    type,
    ...(isEnumType(type) ? type.getValues() : 'getFields' in type ? Object.values<Element>(type.getFields()) : []),
  ]);
  const elements = fields.flatMap((field) => [field, ...(field.args ?? [])]);
  const size = elements.reduce((sum, { description }) => sum + BYTES_PER_ELEMENT + 2 * (description?.length ?? 0), 0);
  sizes.set(schema, size);
  return size;
}

interface Element {
  readonly description?: string | null;
  readonly args?: readonly Element[];
}
