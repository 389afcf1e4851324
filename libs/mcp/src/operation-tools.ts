import { createHash } from 'node:crypto';
import { type JsonSchema, mapSubschemas, moveReferences, type NamedOperation } from '#checker';
import type { Agent } from './agent.js';
import { execute, resultSchema, type Tool } from './tool.js';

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
    inputSchema: { ...portable(moveReferences(args, (reference) => reference)), type: 'object' },
    outputSchema: resultSchema(
      portable(moveReferences(result, (reference) => `#/properties/result${reference.slice(1)}`)),
    ),
    readOnly: readOnly === true,
    call: (input) => execute(agent, { source: { route: 'op', name }, args: input }, hint),
  };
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
  if (!Array.isArray(mapped.prefixItems)) return mapped;
  const { items, ...tuple } = mapped;
  if (items === undefined || items === true) return mapped;
  const all: unknown[] = items ? [...mapped.prefixItems, items] : mapped.prefixItems;
  const { prefixItems: _only, ...list } = tuple;
  if (!items && all.length <= 1) return { ...list, items: all[0] ?? {}, maxItems: all.length };
  return items ? { ...tuple, items: { anyOf: all } } : { ...tuple, items: {}, maxItems: all.length };
}
