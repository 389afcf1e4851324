import { FcError, type Limits, type syntax } from '#language';
import type { SchemaDocument } from '../document/document.js';
import { DataShapes } from './data.js';
import { type JsonSchema, toJsonSchema } from './json-schema.js';
import { modelsOf } from './models.js';
import { checkAgainst, shapesOf } from './script.js';

/**
 * The types of a script's arguments and of its result, which has an entry for each statement.
 * Undefined where it does not check against the document, as when it names what that caller may not see.
 * An `exact` result allows for all that can be stored, as a validator needs. Generated types are simpler.
 */
export function signatureOf(
  script: syntax.Script,
  document: SchemaDocument,
  limits?: Limits,
  { exact = false } = {},
): { args: JsonSchema; result: JsonSchema } | undefined {
  const models = modelsOf(document);
  try {
    const { args, results } = shapesOf(checkAgainst(script, models, limits), models);
    const data = new DataShapes(models);
    return { args: toJsonSchema(args, data), result: toJsonSchema({ kind: 'tuple', items: results }, data, exact) };
  } catch (error) {
    if (error instanceof FcError) return undefined;
    throw error;
  }
}
