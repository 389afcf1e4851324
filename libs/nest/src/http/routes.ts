import { Controller, Res, type Type } from '@nestjs/common';
import { GUARDS_METADATA, INTERCEPTORS_METADATA } from '@nestjs/common/constants.js';
import type { ApplicationConfig } from '@nestjs/core';
import type { FcOptions } from '../fc.options.js';
import { FcConsoleController } from './console.controller.js';
import { FcController } from './fc.controller.js';
import { ApiTag } from './openapi.js';
import type { RouteGuard } from './route.guard.js';

const ROUTE_WITH_BODY = /\/(query|create|update|delete|upsert|run|explain|op\/[^/]+)\/?$/i;

const SELF_SENDING = ['query', 'create', 'update', 'delete', 'upsert', 'run', 'op'] as const;

/** A controller with an empty list of paths has no routes. */
const NOWHERE: string[] = [];

/**
 * The controllers of one registration of the module. Nest wants their classes before the options exist, but reads
 * their paths only afterwards, so they are made first and mounted later.
 */
export class Routes {
  private readonly api = class extends FcController {};
  private readonly page = class extends FcConsoleController {};
  private prefix: string | undefined;

  readonly controllers: Type[] = [this.api, this.page];

  constructor() {
    for (const controller of this.controllers) Controller(NOWHERE)(controller);
  }

  mount({ path = 'fc', console, guards }: FcOptions, guard: RouteGuard): this {
    if (path === false) return this;
    // A route with no guard at all is a little faster in Nest.
    if (guards?.length) Reflect.defineMetadata(GUARDS_METADATA, [guard, ...inheritedGuards()], this.api);
    const segments = path.split('/').filter(Boolean);
    this.prefix = segments.map((segment) => `/${segment.toLowerCase()}`).join('');

    // The name shows in the start-up log, and keeps OpenAPI's operation ids apart.
    const name = (segments.join('/').match(/[a-z0-9]+/gi) ?? []).map(capitalize).join('');
    mount(this.api, path, `${name}Controller`);
    if (console) mount(this.page, path, `${name}ConsoleController`);
    ApiTag(segments.join('/') || 'fc')(this.api);
    return this;
  }

  /**
   * The handlers send their own answers, unless an interceptor wants to see them. Nest keeps the request of any answer
   * that it sends until a full garbage collection, which costs a small query about a tenth of its speed.
   */
  yieldToInterceptors(config: ApplicationConfig): void {
    const { api } = this;
    const targets = [api, ...SELF_SENDING.map((handler) => api.prototype[handler])];
    api.intercepted =
      config.getGlobalInterceptors().length + config.getGlobalRequestInterceptors().length > 0 ||
      targets.some((target) => Reflect.hasMetadata(INTERCEPTORS_METADATA, target));
    if (api.intercepted) for (const handler of SELF_SENDING) Res({ passthrough: true })(api.prototype, handler, 1);
  }

  /** Judges by the end of the path, since the app may put a prefix and a version before ours. */
  takesBody(urlPath: string): boolean {
    const route = ROUTE_WITH_BODY.exec(urlPath);
    if (!route || this.prefix === undefined) return false;
    return urlPath.slice(0, route.index).toLowerCase().endsWith(this.prefix);
  }
}

/** Those that the app put on `FcController`. */
function inheritedGuards(): unknown[] {
  return (Reflect.getMetadata(GUARDS_METADATA, FcController) as unknown[] | undefined) ?? [];
}

function mount(controller: Type, path: string, name: string): void {
  Object.defineProperty(controller, 'name', { value: name });
  Controller(path)(controller);
}

function capitalize(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
