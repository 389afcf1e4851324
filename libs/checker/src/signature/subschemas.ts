import type { JsonSchema } from './json-schema.js';

const HOLD_ONE = [
  ...['items', 'contains', 'unevaluatedItems', 'additionalProperties', 'unevaluatedProperties', 'propertyNames'],
  ...['not', 'if', 'then', 'else'],
];
const HOLD_LIST = ['anyOf', 'oneOf', 'allOf', 'prefixItems'];
const HOLD_MAP = ['properties', 'patternProperties', 'dependentSchemas', '$defs'];

/** A copy of the schema with each of its direct subschemas replaced. Data, as under `const` or `default`, is left alone. */
export function mapSubschemas(schema: JsonSchema, change: (subschema: JsonSchema) => JsonSchema): JsonSchema {
  // `true` and `false` are schemas too.
  const one = (value: unknown): unknown => (typeof value === 'object' ? change(value as JsonSchema) : value);
  return mapValues(schema, (value, keyword) => {
    if (HOLD_ONE.includes(keyword)) return one(value);
    if (HOLD_LIST.includes(keyword)) return (value as unknown[]).map(one);
    return HOLD_MAP.includes(keyword) ? mapValues(value as JsonSchema, one) : value;
  });
}

/** For a schema that moves into a larger document: `move` gets each reference to a part of it, such as `#/$defs/a`. */
export function moveReferences(schema: JsonSchema, move: (reference: string) => string): JsonSchema {
  // An `$id` would make the references start from here again.
  const { $id: _id, $schema: _dialect, ...moved } = mapSubschemas(schema, (each) => moveReferences(each, move));
  return isLocal(moved.$ref) ? { ...moved, $ref: move(moved.$ref) } : moved;
}

/** What a `$ref` leads to, if it is a part of `root`. */
export function referredTo({ $ref }: JsonSchema, root: JsonSchema): JsonSchema | undefined {
  if (!isLocal($ref)) return undefined;
  return stepsOf($ref).reduce<JsonSchema | undefined>((at, step) => at?.[step] as JsonSchema | undefined, root);
}

/** `#/$defs/a~1b` gives `$defs` and `a/b`. */
export function stepsOf(reference: string): string[] {
  const steps = reference.split('/').slice(1);
  return steps.map((step) => decode(step).replaceAll('~1', '/').replaceAll('~0', '~'));
}

/** Not every library encodes the names in its references. */
function decode(step: string): string {
  try {
    return decodeURIComponent(step);
  } catch {
    return step;
  }
}

function isLocal(reference: unknown): reference is string {
  return typeof reference === 'string' && /^#(\/|$)/.test(reference);
}

function mapValues(object: JsonSchema, change: (value: unknown, key: string) => unknown): JsonSchema {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));
}
