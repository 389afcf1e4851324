// Nest wants a controller's class before any provider exists, but an async factory gives its path only later. These
// public decorators can be applied that late because of an order that Nest does not document: it creates the providers,
// then calls each module's `configure`, and only then reads paths and parameters to add the routes.
// If that order changed, the routes would not answer. No guard or interceptor would be skipped.
import { Controller, Res, type Type } from '@nestjs/common';

/** Makes the class a controller with no routes, by giving it an empty list of paths. */
export function deferController(controller: Type): void {
  Controller([])(controller);
}

/** Call it no later than in `configure`. */
export function mountController(controller: Type, path: string): void {
  Controller(path)(controller);
}

/** Makes Nest send what the handler returns, despite its `@Res()` at `index`. Call it no later than in `configure`. */
export function enablePassthrough(controller: Type, handler: string, index: number): void {
  Res({ passthrough: true })(controller.prototype, handler, index);
}
