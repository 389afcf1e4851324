import { STATUS_CODES } from 'node:http';
import { applyDecorators } from '@nestjs/common';
import { ApiOperation, ApiParameters, ApiResponses } from '../compat/swagger.js';
import { HTTP_ERRORS } from './http-exception.js';

const TEXT = { type: 'string' };
const INTEGER = { type: 'integer' };

const object = (properties: object, required?: string[]): object => ({ type: 'object', properties, required });

const CODE = { ...TEXT, description: 'Text in the FatCoach language.' };
const ARGS = { type: 'object', nullable: true, additionalProperties: true, description: 'A value for each ?name.' };

const CODE_OR_OP = { code: CODE, op: { ...TEXT, description: 'An operation, in place of code.' }, args: ARGS };

const LIVE_QUERY = object({
  ...CODE_OR_OP,
  tag: { ...TEXT, description: 'The tag of the result that the client already has.' },
});

const ERROR = object(
  {
    statusCode: INTEGER,
    error: TEXT,
    errorCode: { ...TEXT, enum: Object.keys(HTTP_ERRORS) },
    message: TEXT,
    hint: TEXT,
    location: object({ line: INTEGER, column: INTEGER, length: INTEGER }),
    issues: { type: 'array', items: object({ path: TEXT, message: TEXT }) },
    statement: INTEGER,
    refusal: {
      type: 'object',
      additionalProperties: true,
      description: 'Why it is forbidden, for those who may know.',
    },
  },
  ['statusCode', 'message'],
);

const SUCCESS = { description: STATUS_CODES[200], schema: object({ result: {} }, ['result']) };
const FILE = {
  description: 'The file.',
  content: { 'text/csv': { schema: TEXT }, 'application/x-ndjson': { schema: TEXT } },
};
const EVENTS = { description: 'Server-sent events.', content: { 'text/event-stream': { schema: TEXT } } };
const STREAMED: Record<string, object> = { export: FILE, live: EVENTS };
const FAILURE = { description: 'A refusal; see errorCode.', schema: ERROR };

const header = (name: string, description: string, schema: object): object => ({
  in: 'header',
  name,
  description,
  schema,
  required: false,
});

const READ_HEADER = header('Fc-Read', 'Read from the primary, not a replica.', { ...TEXT, enum: ['primary'] });
const KEY_HEADER = header('Idempotency-Key', 'A repeat with the same key gets the first answer.', TEXT);
const NAME = { in: 'path', name: 'name', required: true, schema: TEXT };

const body = (schema: object): object => ({ in: 'body', required: true, type: String, schema });
const CODE_BODY = body(object({ code: CODE, args: ARGS }, ['code']));

function parametersOf(path: string): object[] {
  switch (path) {
    case 'schema':
      return [];
    case 'query':
    case 'explain':
      return [CODE_BODY, READ_HEADER];
    case 'run':
      return [CODE_BODY, READ_HEADER, KEY_HEADER];
    case 'dry-run':
      return [body(object(CODE_OR_OP))];
    case 'export':
      return [body(object({ ...CODE_OR_OP, format: { ...TEXT, enum: ['csv', 'ndjson'] } }, ['format'])), READ_HEADER];
    case 'live':
      return [body(object({ queries: { type: 'object', additionalProperties: LIVE_QUERY } }, ['queries']))];
    case 'op/:name':
      return [NAME, body(object({ args: ARGS })), READ_HEADER, KEY_HEADER];
    default:
      return [CODE_BODY, KEY_HEADER];
  }
}

/** Describes a route to @nestjs/swagger. */
export function ApiRoute(path: string, summary: string): MethodDecorator {
  return applyDecorators(
    ApiOperation({ summary }),
    ApiParameters(parametersOf(path)),
    ApiResponses({ 200: STREAMED[path] ?? SUCCESS, default: FAILURE }),
  );
}
