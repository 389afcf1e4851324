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
  takesString(text: string): boolean;
}

/** Looks at the keywords of one schema, and not at those that it combines or refers to. */
type Test = (schema: JsonSchema) => boolean;

/** The properties of the schema of an operation's arguments. */
export function queryParameters(args: JsonSchema = {}): QueryParameter[] {
  const names = partsOf(args, args).flatMap(({ properties = {} }) => Object.keys(properties as object));
  return [...new Set(names)].map((name) => queryParameter(name, args));
}

/** One that the schema does not list has the type of its `additionalProperties`, or any. */
export function queryParameter(name: string, args: JsonSchema = {}): QueryParameter {
  const schema = schemaOf(name, partsOf(args, args));
  const takes = (test: Test): boolean => canPass(schema, args, test);
  const isRequired = !canPass(args, args, ({ required = [] }) => !(required as string[]).includes(name));
  const defaultsToNull = isRequired && takes(hasType('null')) && !takes((each) => !typesOf(each));
  return {
    name,
    schema,
    isScalar: !takes(hasType('object')) && !takes(hasType('array')),
    required: isRequired && !defaultsToNull,
    defaultsToNull,
    takesString: (text) => takes((each) => membersOf(each)?.includes(text) ?? hasType('string')(each)),
  };
}

function schemaOf(name: string, objects: readonly JsonSchema[]): JsonSchema {
  const listed = objects.flatMap(({ properties = {} }) =>
    Object.hasOwn(properties as object, name) ? [(properties as JsonSchema)[name]] : [],
  );
  const found = listed.length > 0 ? listed : objects.map(({ additionalProperties }) => additionalProperties);
  const schemas = found.filter(isSchema);
  return schemas.length > 1 ? { anyOf: schemas } : (schemas[0] ?? {});
}

/** Whether the test holds along some choice among the schema's alternatives. */
function canPass(schema: unknown, root: JsonSchema, test: Test, outer: readonly unknown[] = []): boolean {
  if (!isSchema(schema)) return schema !== false;
  if (outer.includes(schema) || !test(schema)) return false;
  const passes = (each: unknown): boolean => canPass(each, root, test, [...outer, schema]);
  const { allOf = [], anyOf = [true], oneOf = [true] } = schema as Record<string, unknown[] | undefined>;
  return [referredTo(schema, root), ...allOf].every(passes) && anyOf.some(passes) && oneOf.some(passes);
}

/** The schema, and all that it combines or refers to. */
function partsOf(schema: JsonSchema, root: JsonSchema): JsonSchema[] {
  const parts = new Set([schema]);
  for (const part of parts) {
    const inner = [referredTo(part, root), part.anyOf, part.oneOf, part.allOf].flat();
    for (const each of inner.filter(isSchema)) parts.add(each);
  }
  return [...parts];
}

/** `true` and `false` are schemas too, but say nothing of a type. */
function isSchema(value: unknown): value is JsonSchema {
  return typeof value === 'object' && value !== null;
}

function hasType(type: string): Test {
  return (schema) => typesOf(schema)?.includes(type) ?? true;
}

function membersOf(schema: JsonSchema): unknown[] | undefined {
  return 'const' in schema ? [schema.const] : (schema.enum as unknown[] | undefined);
}

function typesOf(schema: JsonSchema): unknown[] | undefined {
  const ofMembers = membersOf(schema)?.map((member) => (member === null ? 'null' : typeof member));
  return ofMembers ?? (schema.type === undefined ? undefined : [schema.type].flat());
}
