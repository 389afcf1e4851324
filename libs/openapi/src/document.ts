import type { JsonSchema, NamedOperation } from '#checker';
import { Components } from './components.js';
import { errorSchema } from './errors.js';
import { type Api, pathItem, pathOf, type Schemas } from './path-item.js';

export interface OpenApiOptions {
  readonly title?: string;
  /** Of the app's API. */
  readonly version?: string;
  /** OpenAPI's security schemes by name. A caller needs any one of them. */
  readonly securitySchemes?: Readonly<Record<string, object>>;
  /** `@nestjs/swagger` has no caller, so it lists what one with this context may use: `{}` by default, none if false. */
  readonly swaggerContext?: object | false;
}

/** An OpenAPI 3.1 document. `base` is the path of the module's routes, such as `/api/v1/fc`. */
export function openApiDocument(
  operations: readonly NamedOperation[],
  base: string,
  api: Api,
  { title = 'Operations', version = '1', securitySchemes }: OpenApiOptions,
): object {
  const components = new Components();
  const errors = new Map(
    [...api.errors].map(([status, codes]) => [status, components.add(`Error${status}`, errorSchema(status, codes))]),
  );
  const schemas: Schemas = {
    add: (name, schema) => components.add(name, schema),
    error: (status) => errors.get(status)?.whole as JsonSchema,
  };
  const paths = operations.map((operation) => [`${base}/${pathOf(operation)}`, pathItem(operation, api, schemas)]);
  return {
    openapi: '3.1.0',
    info: { title, version },
    security: securitySchemes && Object.keys(securitySchemes).map((name) => ({ [name]: [] })),
    paths: Object.fromEntries(paths),
    components: { schemas: Object.fromEntries(components.schemas), securitySchemes },
  };
}
