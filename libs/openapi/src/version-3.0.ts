// @nestjs/swagger writes OpenAPI 3.0 unless it is told otherwise, and takes no definitions from a route.
import { type JsonSchema, mapSubschemas, type NamedOperation, referredTo } from '#checker';
import { errorSchema } from './errors.js';
import { type Api, type Operation, pathItem, pathOf, type Schemas } from './path-item.js';

export interface StandaloneOperation extends Operation {
  readonly method: 'get' | 'post';
  /** Under the path of the module. */
  readonly path: string;
}

/** Definitions can lead to one another in many ways, so past this many in a row they are left open. */
const MAX_REFERENCES = 3;

/** The keywords that mean the same in 3.0 as in JSON Schema 2020-12. */
const KEPT = new Set([
  ...['title', 'description', 'default', 'deprecated', 'type', 'format', 'enum', 'nullable'],
  ...['minimum', 'maximum', 'multipleOf', 'minLength', 'maxLength', 'pattern'],
  ...['items', 'minItems', 'maxItems', 'uniqueItems'],
  ...['properties', 'required', 'additionalProperties', 'minProperties', 'maxProperties'],
  ...['anyOf', 'oneOf', 'allOf', 'not'],
]);

/** Each method of each operation, with its schemas written out in the dialect of OpenAPI 3.0. */
export function standaloneOperations(operations: readonly NamedOperation[], api: Api): StandaloneOperation[] {
  const schemas: Schemas = {
    add: (_, root) => ({ whole: convert(root, root), part: (schema) => convert(schema, root) }),
    error: (status) => convert(errorSchema(status, api.errors.get(status) ?? []), {}),
  };
  return operations.flatMap((operation) => {
    const { get, post } = pathItem(operation, api, schemas);
    const path = pathOf(operation);
    return [...(get ? [{ ...get, path, method: 'get' as const }] : []), { ...post, path, method: 'post' as const }];
  });
}

function convert(schema: JsonSchema, root: JsonSchema, followed: readonly JsonSchema[] = []): JsonSchema {
  const { $ref: _ref, $defs: _defs, ...own } = schema;
  const target = referredTo(schema, root);
  if (target && !followed.includes(target) && followed.length < MAX_REFERENCES)
    return convert({ ...target, ...own }, root, [...followed, target]);
  const mapped = mapSubschemas(own, (each) => convert(each, root, followed));
  const converted = withoutNull(withoutTypeList(withoutTuple(withoutConst(mapped))));
  return Object.fromEntries(Object.entries(converted).filter(([keyword]) => KEPT.has(keyword)));
}

function withoutConst(schema: JsonSchema): JsonSchema {
  return 'const' in schema ? { ...schema, enum: [schema.const] } : schema;
}

/** 3.0 has one schema for all the items, and requires it. */
function withoutTuple(schema: JsonSchema): JsonSchema {
  if (schema.type !== 'array') return schema;
  const { prefixItems, items = {} } = schema as { prefixItems?: JsonSchema[]; items?: JsonSchema | false };
  if (!prefixItems) return { ...schema, items };
  const all = items ? [...prefixItems, items] : prefixItems;
  return {
    ...schema,
    items: all.length > 1 ? { anyOf: all } : (all[0] ?? {}),
    ...(!items && { maxItems: all.length }),
  };
}

function withoutTypeList(schema: JsonSchema): JsonSchema {
  const { type, description, ...rest } = schema;
  if (!Array.isArray(type)) return schema;
  return { description, anyOf: type.map((each: unknown) => withoutNull({ ...rest, type: each })) };
}

/** `nullable` counts only beside `type`, so null stays a choice of its own where the other has none. */
function withoutNull(schema: JsonSchema): JsonSchema {
  if (schema.type === 'null') return { ...schema, type: 'string', nullable: true, enum: [null] };
  const { anyOf = [], ...rest } = schema as { anyOf?: JsonSchema[] };
  const [only, ...others] = anyOf.filter((each) => !isNull(each));
  const canMerge = anyOf.some(isNull) && only?.type && !only.enum && others.length === 0;
  return canMerge ? { ...only, ...rest, nullable: true } : schema;
}

function isNull({ enum: members }: JsonSchema): boolean {
  return Array.isArray(members) && members.length === 1 && members[0] === null;
}
