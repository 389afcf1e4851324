export type { CheckedScript } from './arguments.js';
export { DataShapes } from './data.js';
export { definitionName, type JsonSchema } from './json-schema.js';
export { type Models, modelsOf } from './models.js';
export { checkAgainst, shapesOf } from './script.js';
export type { NamedShape, Scalar, Shape } from './shape.js';
export { signatureOf } from './signature.js';
export { mapSubschemas, moveReferences, referredTo, stepsOf } from './subschemas.js';
export { fieldShape, idShape, inputShape } from './values.js';
