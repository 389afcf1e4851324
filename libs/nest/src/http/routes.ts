import type { Type } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { deferController, enablePassthrough, mountController } from '../compat/deferred-controller.js';
import { hasGlobalInterceptors, hasInterceptors } from '../compat/interceptors.js';
import { ApiTags } from '../compat/swagger.js';
import type { FcOptions } from '../fc.options.js';
import { FcGraphqlController } from '../graphql/graphql.controller.js';
import { FcMcpController } from '../mcp/mcp.controller.js';
import { FcRestController } from '../rest/rest.controller.js';
import { FcOperationsController } from '../rest/swagger-listing.js';
import { FcConsoleController } from './console.controller.js';
import { FcController } from './fc.controller.js';
import { FcLiveController } from './live.controller.js';

const POST_ROUTE = /\/(query|create|update|delete|upsert|run|dry-run|explain|export|live|graphql|op\/[^/]+)\/?$/i;

const RAW_JSON_HANDLERS = ['query', 'create', 'update', 'delete', 'upsert', 'run', 'op', 'dryRun'] as const;

/** The controllers of one registration of the module. They are declared first, and mounted once the options exist. */
export class Routes {
  private readonly api = class extends FcController {};
  private readonly page = class extends FcConsoleController {};
  private readonly graphql = class extends FcGraphqlController {};
  private readonly live = class extends FcLiveController {};
  private readonly rest = class extends FcRestController {};
  private readonly mcp = class extends FcMcpController {};
  readonly operations = class extends FcOperationsController {};
  private prefix: string | undefined;

  readonly controllers: Type[] = [this.api, this.page, this.live, this.graphql, this.rest, this.mcp, this.operations];

  constructor() {
    for (const controller of this.controllers) deferController(controller);
  }

  mount({ path = 'fc', console, live, graphql, openapi, mcp }: FcOptions): this {
    if (path === false) return this;
    const segments = path.split('/').filter(Boolean);
    this.prefix = segments.map((segment) => `/${segment.toLowerCase()}`).join('');

    // The name shows in the start-up log, and keeps OpenAPI's operation ids apart.
    const name = (segments.join('/').match(/[a-z0-9]+/gi) ?? []).map(capitalize).join('');
    mount(this.api, path, `${name}Controller`);
    if (console) mount(this.page, path, `${name}ConsoleController`);
    if (live) mount(this.live, path, `${name}LiveController`);
    if (graphql) mount(this.graphql, path, `${name}GraphqlController`);
    if (openapi) mount(this.rest, path, `${name}RestController`);
    if (openapi) mount(this.operations, path, `${name}OperationsController`);
    if (mcp) mount(this.mcp, path, `${name}McpController`);
    for (const controller of [this.api, this.live, this.operations]) ApiTags(segments.join('/') || 'fc')(controller);
    return this;
  }

  /**
   * The handlers send their own responses, unless an interceptor needs the data. Nest keeps the request of any response
   * that it sends until a full garbage collection, which costs a small query about a tenth of its speed.
   */
  adaptToInterceptors(config: ApplicationConfig): void {
    const { api, graphql } = this;
    const targets = [api, ...RAW_JSON_HANDLERS.map((handler) => api.prototype[handler])];
    api.intercepted = hasGlobalInterceptors(config) || targets.some(hasInterceptors);
    if (api.intercepted) for (const handler of RAW_JSON_HANDLERS) enablePassthrough(api, handler, 1);
    graphql.intercepted = hasGlobalInterceptors(config) || hasInterceptors(graphql);
    if (graphql.intercepted) for (const handler of ['graphql', 'graphqlGet']) enablePassthrough(graphql, handler, 1);
  }

  /** Compares only the end of the path, since the app may put a prefix and a version before ours. */
  matchesPostRoute(urlPath: string): boolean {
    const route = POST_ROUTE.exec(urlPath);
    if (!route || this.prefix === undefined) return false;
    return urlPath.slice(0, route.index).toLowerCase().endsWith(this.prefix);
  }
}

function mount(controller: Type, path: string, name: string): void {
  Object.defineProperty(controller, 'name', { value: name });
  mountController(controller, path);
}

function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
