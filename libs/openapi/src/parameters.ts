import { type JsonSchema, referredTo } from '#checker';

/** An argument of an operation, as a query string carries it. */
export interface QueryParameter {
  readonly name: string;
  readonly schema: JsonSchema;
  /** It is sent as its text. Any other is sent as JSON. */
  readonly isScalar: boolean;
  readonly required: boolean;
  /** A query string has no null, so leaving the argument out stands for it. */
  readonly defaultsToNull: boolean;
  /** Whether this text is meant as a string, and not as a number, a boolean or null. */
  isString(text: string): boolean;
}

const COMBINATORS = ['anyOf', 'oneOf', 'allOf'];

/** The properties of the schema of an operation's arguments. */
export function queryParameters(args: JsonSchema = {}): QueryParameter[] {
  const objects = partsOf(args, args).filter(({ properties }) => properties);
  const names = new Set(objects.flatMap(({ properties }) => Object.keys(properties as object)));
  return [...names].map((name) => {
    const schemas = objects.flatMap((object) => propertyOf(object, name) ?? []);
    const schema = schemas.length === 1 ? (schemas[0] as JsonSchema) : { anyOf: schemas };
    const isRequired = objects.every(({ required }) => (required as string[] | undefined)?.includes(name));
    return parameterOf(name, schema, partsOf(schema, args), isRequired);
  });
}

function parameterOf(name: string, schema: JsonSchema, parts: JsonSchema[], isRequired: boolean): QueryParameter {
  const types = parts.flatMap(typesOf);
  const members = parts.flatMap((part) => membersOf(part) ?? []);
  const isScalar = !types.some((type) => ['object', 'array', 'any'].includes(type));
  const takesAnyString = parts.some((part) => !membersOf(part) && typesOf(part).includes('string'));
  const defaultsToNull = isRequired && types.includes('null');
  return {
    name,
    schema,
    isScalar,
    required: isRequired && !defaultsToNull,
    defaultsToNull,
    isString: (text) => isScalar && (takesAnyString || members.includes(text)),
  };
}

function propertyOf({ properties }: JsonSchema, name: string): JsonSchema | undefined {
  if (!Object.hasOwn(properties as object, name)) return undefined;
  const schema = (properties as Record<string, JsonSchema | boolean>)[name];
  return typeof schema === 'object' ? schema : {};
}

/** The schemas that this one combines or refers to, down to those that do neither. */
function partsOf(schema: JsonSchema, root: JsonSchema, seen = new Set<JsonSchema>()): JsonSchema[] {
  if (seen.has(schema)) return [];
  seen.add(schema);
  const inner = [referredTo(schema, root) ?? [], ...COMBINATORS.map((keyword) => schema[keyword] ?? [])].flat();
  const parts = inner.flatMap((each) => (typeof each === 'object' ? partsOf(each as JsonSchema, root, seen) : []));
  return inner.length === 0 || schema.type ? [schema, ...parts] : parts;
}

function membersOf(schema: JsonSchema): unknown[] | undefined {
  return 'const' in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
}

function typesOf(schema: JsonSchema): string[] {
  const ofMembers = membersOf(schema)?.map((member) => (member === null ? 'null' : typeof member));
  return ofMembers ?? ([schema.type ?? 'any'].flat() as string[]);
}
