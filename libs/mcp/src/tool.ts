import type { JsonSchema } from '#checker';
import type { JsonResult } from '#engine';
import { FcError } from '#language';
import type { Agent, Call, McpSettings } from './agent.js';

const RESULT_BYTES = 100_000;

export type Input = Readonly<Record<string, unknown>>;
export type ObjectSchema = JsonSchema & { readonly type: 'object' };

export interface Tool {
  readonly name: string;
  readonly description?: string;
  readonly inputSchema: ObjectSchema;
  readonly outputSchema: ObjectSchema;
  readonly readOnly: boolean;
  /** Gives the result. */
  call(input: Input): Promise<unknown>;
}

export function resultSchema(result: JsonSchema): ObjectSchema {
  return { type: 'object', properties: { result }, required: ['result'] };
}

/** The size is checked before the commit, so a write whose result is refused has changed nothing. */
export async function execute(agent: Agent, call: Call, hint: string): Promise<unknown> {
  const checkResult = ({ size }: JsonResult): void => checkSize(size, agent.settings, hint);
  return (await agent.execute({ ...call, checkResult })).data;
}

export function checkSize(bytes: number, { resultBytes = RESULT_BYTES }: McpSettings, hint: string): void {
  if (bytes <= resultBytes) return;
  const message = `The result has ${bytes} bytes, and a tool gives at most ${resultBytes}.`;
  throw new FcError('LIMIT_EXCEEDED', message, { hint });
}
