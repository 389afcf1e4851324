import { createHash } from 'node:crypto';
import { type JsonSchema, mapSubschemas, moveReferences, type NamedOperation, referredTo } from '#checker';
import type { Agent } from './agent.js';
import { execute, type ObjectSchema, resultSchema, type Tool } from './tool.js';

export const OPERATION_PREFIX = 'op_';

/** What the protocol allows in the name of a tool. */
const NAME = /^[\w.-]{1,128}$/;

export async function operationTools(agent: Agent): Promise<Tool[]> {
  const operations = await agent.operations();
  return operations.filter(({ readOnly }) => readOnly || agent.settings.writes).map((each) => toolOf(each, agent));
}

function toolOf({ name, description, readOnly, args = {}, result = {} }: NamedOperation, agent: Agent): Tool {
  const hint = `${readOnly ? '' : 'Nothing was written. '}Ask for less at a time, if its arguments let you filter or page.`;
  return {
    name: toolName(name),
    description,
    inputSchema: inputSchemaOf(args),
    outputSchema: resultSchema(
      portable(moveReferences(result, (reference) => `#/properties/result${reference.slice(1)}`)),
    ),
    readOnly: readOnly === true,
    call: (input) => execute(agent, { source: { route: 'op', name }, args: input }, hint),
  };
}

/** Clients look for the properties at the top, where a schema with a name has only a reference. */
function inputSchemaOf(args: JsonSchema): ObjectSchema {
  const { $ref: _ref, ...own } = args;
  const schema = moveReferences({ ...referredTo(args, args), ...own }, (reference) => reference);
  return { ...portable(schema), type: 'object' };
}

/** The hash keeps apart the names that differ only in what is replaced or cut. */
function toolName(operation: string): string {
  const name = OPERATION_PREFIX + operation;
  if (NAME.test(name)) return name;
  const hash = createHash('sha256').update(operation).digest('hex').slice(0, 8);
  return `${name.replace(/[^\w.-]/g, '_').slice(0, 55)}_${hash}`;
}

/** Clients, the SDK's among them, validate by draft 7, where the `items` of a tuple would apply to all its items. */
function portable(schema: JsonSchema): JsonSchema {
  const mapped = mapSubschemas(schema, portable);
  const { prefixItems, items, ...rest } = mapped;
  if (!Array.isArray(prefixItems) || items === undefined || items === true) return mapped;
  if (items) return { ...mapped, items: { anyOf: [...prefixItems, items] } };
  const maxItems = prefixItems.length;
  return maxItems === 1 ? { ...rest, items: prefixItems[0], maxItems } : { ...mapped, items: {}, maxItems };
}
