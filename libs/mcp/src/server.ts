import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/webStandardStreamableHttp.js';
import {
  CallToolRequestSchema,
  type CallToolResult,
  ErrorCode,
  ListToolsRequestSchema,
  McpError,
  type Tool as ListedTool,
} from '@modelcontextprotocol/sdk/types.js';
import { AjvJsonSchemaValidator } from '@modelcontextprotocol/sdk/validation/ajv';
import type { Agent } from './agent.js';
import { languageTools } from './language-tools.js';
import { OPERATION_PREFIX, operationTools } from './operation-tools.js';
import type { Input, Tool } from './tool.js';

/** The version is that of the set of tools. */
const INFO = { name: 'fatcoach', version: '1' };

/** Each server would otherwise build its own. */
const jsonSchemaValidator = new AjvJsonSchemaValidator();

/** Each request has a server and a transport of its own, so nothing of one caller's can reach another. */
export async function handleMcp(agent: Agent, headers: Headers, body: unknown): Promise<Response> {
  // The protocol has dropped batches. Their calls would share one entity manager, and count once with a rate limiter.
  if (Array.isArray(body)) {
    const error = { code: ErrorCode.InvalidRequest, message: 'Send one message in each request.' };
    return Response.json({ jsonrpc: '2.0', id: null, error }, { status: 400 });
  }
  const server = serverFor(agent);
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  try {
    // The transport needs some address, and only hands it on to the handlers.
    const request = new Request('http://localhost/', { method: 'POST', headers });
    return await transport.handleRequest(request, { parsedBody: body ?? null });
  } finally {
    await server.close();
  }
}

/** Not `McpServer`, which takes its schemas only from Zod. */
function serverFor(agent: Agent): Server {
  const server = new Server(INFO, { capabilities: { tools: {} }, jsonSchemaValidator });
  // The SDK would send the message of any error that a handler throws.
  const operations = (): Promise<Tool[]> =>
    operationTools(agent).catch((error: unknown) => {
      throw new McpError(ErrorCode.InternalError, 'The operations cannot be listed.', agent.errorBody(error));
    });

  server.setRequestHandler(ListToolsRequestSchema, async () => ({
    tools: [...languageTools(agent), ...(await operations())].map(listed),
  }));
  server.setRequestHandler(CallToolRequestSchema, async ({ params: { name, arguments: input = {} } }) => {
    const tools = name.startsWith(OPERATION_PREFIX) ? await operations() : languageTools(agent);
    const tool = tools.find((each) => each.name === name);
    if (!tool) throw new McpError(ErrorCode.InvalidParams, 'There is no such tool.');
    return call(tool, input, agent);
  });
  return server;
}

function listed({ name, description, inputSchema, outputSchema, readOnly }: Tool): ListedTool {
  const annotations = { readOnlyHint: readOnly, destructiveHint: !readOnly };
  return { name, description, inputSchema, outputSchema, annotations };
}

async function call(tool: Tool, input: Input, agent: Agent): Promise<CallToolResult> {
  try {
    const structuredContent = { result: await tool.call(input) };
    return { structuredContent, content: [{ type: 'text', text: JSON.stringify(structuredContent) }] };
  } catch (error) {
    return { isError: true, content: [{ type: 'text', text: JSON.stringify(agent.errorBody(error)) }] };
  }
}
