import type { McpHandler } from './agent.js';

export type { Agent, Call, McpHandler, McpOptions, McpSettings } from './agent.js';

const SDK = '@modelcontextprotocol/sdk';

/** Loads the SDK, which is an optional peer. Nothing but `server.ts` imports it. */
export async function loadMcp(): Promise<McpHandler> {
  try {
    return (await import('./server.js')).handleMcp;
  } catch (cause) {
    if ((cause as { code?: unknown }).code !== 'ERR_MODULE_NOT_FOUND') throw cause;
    throw new Error(`The option "mcp" needs the package ${SDK}. Install it with: npm install ${SDK}`, { cause });
  }
}
