import type { FactoryProvider } from '@nestjs/common';
import { loadMcp, type McpHandler, type McpOptions } from '#mcp';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';

export const MCP_HANDLER = Symbol('FcMcpHandler');

/** Loads the SDK only where the route is mounted. */
export const mcpProvider: FactoryProvider<McpHandler | null> = {
  provide: MCP_HANDLER,
  useFactory({ mcp, path }: FcOptions) {
    if (!mcp || path === false) return null;
    if (typeof mcp === 'object') checkOptions(mcp);
    return loadMcp();
  },
  inject: [FC_OPTIONS],
};

function checkOptions({ origins = [], resultBytes = 1 }: McpOptions): void {
  // A string has `includes` too, and would let every part of itself in.
  if (!Array.isArray(origins) || !origins.every((origin) => /^[\w+.-]+:\/\/[^/*]+$/.test(origin)))
    throw new Error('The option mcp.origins must be a list of origins, such as "https://app.example.com".');
  if (!(resultBytes > 0)) throw new Error('The option mcp.resultBytes must be a positive number.');
}
