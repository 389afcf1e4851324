import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { Tool } from '@modelcontextprotocol/sdk/types.js';
import { afterTest, type Json } from '../support/index.js';

export interface TestAgent {
  readonly tools: Tool[];
  readonly names: string[];
  /** Gives the result, which the SDK has checked against the tool's schema. Throws on a tool error. */
  call(name: string, input?: object): Promise<Json>;
  /** Gives the body of a tool error. Throws on a result. */
  fails(name: string, input?: object): Promise<Json>;
}

/** The SDK's client, with this context for the rules. It closes when the test ends. */
export async function connect({ url }: { url: string }, context: object): Promise<TestAgent> {
  const client = new Client({ name: 'test', version: '1' });
  const requestInit = { headers: { 'x-context': JSON.stringify(context) } };
  await client.connect(new StreamableHTTPClientTransport(new URL(`${url}/fc/mcp`), { requestInit }));
  afterTest(() => client.close());
  const { tools } = await client.listTools();
  const send = async (name: string, input: object, expectsError: boolean): Promise<Json> => {
    const {
      isError = false,
      content,
      structuredContent,
    }: Json = await client.callTool({ name, arguments: { ...input } });
    const [{ text }] = content;
    if (isError !== expectsError) throw new Error(`${name} gave ${text}`);
    if (!isError && text !== JSON.stringify(structuredContent)) throw new Error(`The text of ${name} is not its data.`);
    return JSON.parse(text);
  };
  return {
    tools,
    names: tools.map(({ name }) => name),
    call: async (name, input = {}) => (await send(name, input, false)).result,
    fails: (name, input = {}) => send(name, input, true),
  };
}
