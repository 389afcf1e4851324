import { definitionName, type JsonSchema, type Model, type NamedShape } from '#checker';
import { SCALARS, typeOf } from './shapes.js';
import { array, intersection, object, orNull, type Property, readonlyArray, type Ts, union } from './syntax.js';

/** One schema as a whole. Its `$ref`s point into it. */
interface Source {
  readonly root: JsonSchema;
  /** What the names of its aliases start with. */
  readonly name: string;
  /** Arguments take read-only lists, and what the client turns into a string. */
  readonly isInput: boolean;
  readonly aliases: Map<JsonSchema, string>;
}

/** Prints JSON Schemas as TypeScript. They come from the app, so any keyword may hold anything. */
export class SchemaTypes {
  private readonly declared = new Map<string, Ts>();
  private readonly named: ReadonlyMap<string, NamedShape>;

  constructor({ entities }: Model) {
    const shapes = [...entities.values()].flatMap((entity): NamedShape[] => [
      { kind: 'row', entity, mode: 'create' },
      { kind: 'row', entity, mode: 'patch' },
      { kind: 'filter', entity },
      { kind: 'sortKey', entity },
    ]);
    this.named = new Map(shapes.map((shape) => [definitionName(shape), shape]));
  }

  /** The aliases that the types so far refer to. */
  get declarations(): string[] {
    return [...this.declared].map(([name, type]) => `export type ${name} = ${type};\n`);
  }

  typeOf(root: JsonSchema, operation: string, part: 'args' | 'result'): Ts {
    return this.print(root, { root, name: `Op_${operation}_${part}`, isInput: part === 'args', aliases: new Map() });
  }

  private print(schema: unknown, source: Source): Ts {
    if (schema === false) return 'never';
    if (!isSchema(schema)) return 'unknown';
    if (isSchema(schema.not) && Object.keys(schema.not).length === 0) return 'never';
    const each = (list: unknown): Ts[] => listOf(list).map((member) => this.print(member, source));
    const type = intersection([
      this.own(schema, source),
      typeof schema.$ref === 'string' ? this.reference(schema.$ref, source) : 'unknown',
      ...[schema.anyOf, schema.oneOf].filter(Array.isArray).map((members) => union(each(members))),
      ...each(schema.allOf),
    ]);
    return orNull(type, schema.nullable === true);
  }

  /** What the schema says without the schemas that it combines. */
  private own(schema: JsonSchema, source: Source): Ts {
    if ('const' in schema) return JSON.stringify(schema.const);
    if (Array.isArray(schema.enum)) return union(schema.enum.map((value) => JSON.stringify(value)));
    const names = [schema.type ?? (isSchema(schema.properties) ? 'object' : undefined)].flat();
    if (source.isInput && schema.format === 'bigint' && names.includes('string')) {
      return orNull(SCALARS.bigintInput, names.includes('null'));
    }
    return union(names.map((name) => this.ofType(name, schema, source)));
  }

  private ofType(name: unknown, schema: JsonSchema, source: Source): Ts {
    switch (name) {
      case 'string':
        return source.isInput && schema.format === 'date-time' ? SCALARS.datetimeInput : 'string';
      case 'integer':
      case 'number':
        return 'number';
      case 'boolean':
      case 'null':
        return name;
      case 'array':
        return Array.isArray(schema.prefixItems)
          ? this.tuple(schema, source)
          : (source.isInput ? readonlyArray : array)(this.print(schema.items, source));
      case 'object':
        return this.object(schema, source);
      default:
        return 'unknown';
    }
  }

  private tuple({ prefixItems, items, minItems, maxItems }: JsonSchema, source: Source): Ts {
    const required = typeof minItems === 'number' ? minItems : 0;
    const parts = listOf(prefixItems).map((item, index) => {
      const type = this.print(item, source);
      return index < required ? type : `(${type})?`;
    });
    const isClosed = items === false || (typeof maxItems === 'number' && maxItems <= parts.length);
    if (!isClosed) parts.push(`...${array(this.print(items, source))}`);
    return `${source.isInput ? 'readonly ' : ''}[${parts.join(', ')}]`;
  }

  private object(schema: JsonSchema, source: Source): Ts {
    const { additionalProperties: others, patternProperties, propertyNames } = schema;
    const described = new Map(Object.entries(isSchema(schema.properties) ? schema.properties : {}));
    const required = namesIn(schema.required);
    const allowed = namesIn(isSchema(propertyNames) && propertyNames.enum);
    const other = (): Ts => (patternProperties ? 'unknown' : this.print(others, source));
    const properties = [...new Set([...described.keys(), ...required, ...allowed])].map((name): Property => {
      const own = described.get(name);
      const description = isSchema(own) && typeof own.description === 'string' ? own.description : undefined;
      const type = described.has(name) ? this.print(own, source) : other();
      return { name, type, optional: !required.includes(name), description };
    });
    // Unless the schema asks for more keys, a misspelt one should not compile.
    const takesOthers = others || patternProperties || (others === undefined && !schema.properties);
    if (!takesOthers || allowed.length > 0) return object(properties);
    // An index signature must admit the named properties too. `Record` would not do in a recursive alias.
    if (properties.length === 0) return `{ [key: string]: ${other()} }`;
    return intersection([object(properties), '{ [key: string]: unknown }']);
  }

  private reference(pointer: string, source: Source): Ts {
    const last = stepsOf(pointer)?.at(-1);
    const named = last === undefined ? undefined : this.named.get(last);
    if (named) return typeOf(named);
    const target = resolve(pointer, source.root);
    if (!isSchema(target)) return this.print(target, source);
    if (standsForItself(target, source.root)) return 'unknown';
    return source.aliases.get(target) ?? this.declare(target, last, source);
  }

  private declare(target: JsonSchema, key: string | undefined, source: Source): string {
    const wanted = (key === undefined ? source.name : `${source.name}_${key}`).replace(/\W+/g, '_');
    let name = wanted;
    for (let count = 2; this.declared.has(name); count++) name = `${wanted}_${count}`;
    // Named before it is printed, since it may contain itself.
    source.aliases.set(target, name);
    this.declared.set(name, 'unknown');
    this.declared.set(name, this.print(target, source));
    return name;
  }
}

/** TypeScript refuses an alias that leads back to itself with no object or list in between. */
function standsForItself(target: JsonSchema, root: JsonSchema): boolean {
  const combined = ({ $ref, anyOf, oneOf, allOf }: JsonSchema): JsonSchema[] =>
    [typeof $ref === 'string' && resolve($ref, root), ...[anyOf, oneOf, allOf].flatMap(listOf)].filter(isSchema);
  const reached = new Set(combined(target));
  for (const schema of reached) for (const next of combined(schema)) reached.add(next);
  return reached.has(target);
}

function resolve(pointer: string, root: JsonSchema): unknown {
  const step = (holder: unknown, key: string): unknown =>
    Object.hasOwn(Object(holder), key) ? Object(holder)[key] : undefined;
  return stepsOf(pointer)?.reduce(step, root);
}

/** Undefined for anything but a JSON pointer into the same schema. */
function stepsOf(pointer: string): string[] | undefined {
  const [start, ...steps] = pointer.split('/');
  return start === '#' ? steps.map((step) => decode(step).replaceAll('~1', '/').replaceAll('~0', '~')) : undefined;
}

function decode(step: string): string {
  try {
    return decodeURIComponent(step);
  } catch {
    return step;
  }
}

function isSchema(value: unknown): value is JsonSchema {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

function namesIn(value: unknown): string[] {
  return listOf(value).filter((name) => typeof name === 'string');
}
