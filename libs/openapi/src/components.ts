import { type JsonSchema, mapSubschemas, moveReferences, stepsOf } from '#checker';

/** The definitions of rows, filters and sorts, which are mostly the same in all of a caller's operations. */
const SHARED = 'fc.';

type Definitions = Readonly<Record<string, JsonSchema>>;

/** A schema that stood alone, as a part of the document. */
export interface PlacedSchema {
  readonly whole: JsonSchema;
  /** One of its subschemas, to be used elsewhere in the document. */
  part(schema: JsonSchema): JsonSchema;
}

/** Gathers `components.schemas`. A `$ref` starts at the top of the document, so each `$defs` has to move there. */
export class Components {
  readonly schemas = new Map<string, JsonSchema>();
  private readonly shared = new Map<string, string>();

  add(wanted: string, root: JsonSchema): PlacedSchema {
    const { $defs = {}, ...schema } = root as JsonSchema & { $defs?: Definitions };
    const name = this.reserve(wanted);
    const definitions = Object.entries($defs);
    const names = new Map(definitions.map(([key]) => [key, this.nameOfDefinition(name, key, $defs)]));
    const move = (reference: string): string => {
      const [keyword, key = ''] = stepsOf(reference);
      const definition = keyword === '$defs' ? names.get(key) : undefined;
      const rest = reference.split('/').slice(definition ? 3 : 1);
      return ['#/components/schemas', definition ?? name, ...rest].join('/');
    };
    const part = (each: JsonSchema): JsonSchema => withFreeFormObjects(moveReferences(each, move));
    this.schemas.set(name, part(schema));
    for (const [key, each] of definitions) this.schemas.set(names.get(key) as string, part(each));
    return { whole: { $ref: move('#') }, part };
  }

  private nameOfDefinition(owner: string, key: string, $defs: Definitions): string {
    if (!key.startsWith(SHARED)) return this.reserve(`${owner}.${key}`);
    const identity = JSON.stringify([...reachedFrom(key, $defs)]);
    const name = this.shared.get(identity) ?? this.reserve(key);
    this.shared.set(identity, name);
    return name;
  }

  /** OpenAPI allows few characters in these names. */
  private reserve(wanted: string): string {
    const base = wanted.replace(/[^\w.-]/g, '_');
    let name = base;
    for (let count = 2; this.schemas.has(name); count++) name = `${base}-${count}`;
    this.schemas.set(name, {});
    return name;
  }
}

/** A definition with all that it refers to, since two that read alike may lead to others that differ. */
function reachedFrom(start: string, $defs: Definitions): Map<string, JsonSchema> {
  const reached = new Map([[start, $defs[start] as JsonSchema]]);
  const note = (reference: string): string => {
    const [keyword, key = ''] = stepsOf(reference);
    if (keyword === '$defs' && Object.hasOwn($defs, key)) reached.set(key, $defs[key] as JsonSchema);
    return reference;
  };
  for (const definition of reached.values()) moveReferences(definition, note);
  return reached;
}

/** Generators of types take an object that lists no properties for one that can have none. */
function withFreeFormObjects(schema: JsonSchema): JsonSchema {
  const mapped = mapSubschemas(schema, withFreeFormObjects);
  return schema.type === 'object' && !schema.properties ? { additionalProperties: true, ...mapped } : mapped;
}
