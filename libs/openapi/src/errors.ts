import type { JsonSchema } from '#checker';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };

const record = (properties: Record<string, JsonSchema>): JsonSchema => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});

/** The body of an error with this status. One that the app throws, as from a guard, has no `errorCode`. */
export function errorSchema(status: number, codes: readonly string[]): JsonSchema {
  return {
    type: 'object',
    properties: {
      statusCode: { type: 'integer', const: status },
      error: TEXT,
      errorCode: { type: 'string', enum: codes },
      message: TEXT,
      hint: TEXT,
      statement: { ...INTEGER, description: 'The index of the statement that failed.' },
      issues: { type: 'array', items: record({ path: TEXT, message: TEXT }) },
      ...(codes.includes('FORBIDDEN') && { refusal: { type: 'object', description: 'Why, for those who may know.' } }),
    },
    required: ['statusCode', 'message'],
  };
}
