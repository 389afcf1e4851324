export { buildSchema, type SchemaOptions } from './schema/build-schema.js';
export type { FunctionDefinition } from './schema/functions.js';
export * from './schema/marks/decorators.js';
export * from './schema/marks/marks.js';
export { ModelError } from './schema/model-error.js';
export type { Schema } from './schema/schema.js';
export type { TypeName } from './schema/types/type-names.js';
