import { didYouMean, FcError } from '#language';
import type { Agent } from './agent.js';
import { QUERY_GUIDE, WRITE_GUIDE } from './guides.js';
import { modelText } from './model-text.js';
import { checkSize, execute, type Input, type ObjectSchema, resultSchema, type Tool } from './tool.js';

interface Parameter {
  readonly type: 'string' | 'boolean' | 'object';
  readonly description: string;
}

const CODE: Parameter = { type: 'string', description: 'The text to run.' };
const ARGS: Parameter = { type: 'object', description: 'A value for each ?name in the text.' };
const DRY_RUN: Parameter = { type: 'boolean', description: 'Gives the result or the errors, and keeps nothing.' };
const ENTITY: Parameter = { type: 'string', description: 'The name of one entity. Without it, all are listed.' };

const PAGE = 'Select fewer fields, aggregate with "group", or read a page at a time, as in "limit 50 page 1".';
const RETURN_LESS = 'Nothing was written. Ask for less with "returning", or write fewer rows at a time.';

/** The tools that take text in the language, or tell what it can name. */
export function languageTools(agent: Agent): Tool[] {
  const { onlyOperations, writes } = agent.settings;
  return onlyOperations ? [] : [schemaTool(agent), queryTool(agent), ...(writes ? [writeTool(agent)] : [])];
}

function schemaTool(agent: Agent): Tool {
  const inputSchema = inputSchemaOf({ entity: ENTITY });
  return {
    name: 'schema',
    description: 'Lists the entities that you may use, with their fields and relations. Call it before you query.',
    inputSchema,
    outputSchema: resultSchema({ type: 'string' }),
    readOnly: true,
    async call(input) {
      const { entity } = readInput<{ entity?: string }>(input, inputSchema);
      const document = await agent.describe();
      const text = modelText(document, entity, agent.settings.writes);
      const names = Object.keys(document.all).join(', ');
      if (entity === undefined) checkSize(Buffer.byteLength(text), agent.settings, `Name one "entity" of: ${names}.`);
      return text;
    },
  };
}

function queryTool(agent: Agent): Tool {
  const inputSchema = inputSchemaOf({ code: CODE, args: ARGS });
  return {
    name: 'query',
    description: QUERY_GUIDE,
    inputSchema,
    outputSchema: resultSchema({}),
    readOnly: true,
    call(input) {
      const { code, args = {} } = readInput<{ code: string; args?: Input }>(input, inputSchema);
      return execute(agent, { source: { route: 'query', code }, args }, PAGE);
    },
  };
}

function writeTool(agent: Agent): Tool {
  const inputSchema = inputSchemaOf({ code: CODE, args: ARGS, ...(agent.settings.dryRun && { dryRun: DRY_RUN }) });
  return {
    name: 'write',
    description: WRITE_GUIDE,
    inputSchema,
    outputSchema: resultSchema({ type: 'array' }),
    readOnly: false,
    call(input) {
      const {
        code,
        args = {},
        dryRun,
      } = readInput<{ code: string; args?: Input; dryRun?: boolean }>(input, inputSchema);
      return execute(agent, { source: { route: 'run', code }, args, dryRun }, RETURN_LESS);
    },
  };
}

function inputSchemaOf(properties: Readonly<Record<string, Parameter>>): ObjectSchema {
  return { type: 'object', properties, required: properties.code ? ['code'] : [], additionalProperties: false };
}

/** An unknown key is refused, so that a misspelt `dryRun` never writes. */
function readInput<T>(input: Input, schema: ObjectSchema): T {
  const parameters = new Map(Object.entries(schema.properties as Record<string, Parameter>));
  for (const [name, value] of Object.entries(input)) {
    const { type } = parameters.get(name) ?? {};
    if (!type)
      throw new FcError('BAD_REQUEST', `This tool takes only: ${[...parameters.keys()].join(', ')}.`, {
        hint: didYouMean(name, [...parameters.keys()]),
      });
    if (typeof value !== type || value === null || Array.isArray(value))
      throw new FcError('BAD_REQUEST', `"${name}" must be ${type === 'object' ? 'an' : 'a'} ${type}.`);
  }
  const missing = (schema.required as string[]).find((name) => !Object.hasOwn(input, name));
  if (missing) throw new FcError('BAD_REQUEST', `This tool needs "${missing}".`);
  return input as T;
}
