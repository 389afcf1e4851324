import { applyDecorators, Get, NotFoundException, Post, type Type } from '@nestjs/common';
import type { Caller, Engine } from '#engine';
import { type StandaloneOperation, standaloneOperations } from '#openapi';
import { ApiOperation, ApiParameters, ApiResponses } from '../compat/swagger.js';
import type { FcOptions } from '../fc.options.js';
import { likeFcController } from '../http/like-fc-controller.js';
import { apiOf } from './api.js';

/** The controller whose handlers `SwaggerListing` defines. */
export class FcOperationsController {}
likeFcController(FcOperationsController);

/**
 * Shows the operations to @nestjs/swagger, which reads only the handlers of controllers, and may do so before the app
 * starts or after. The handlers are taken away while Nest adds its routes, so that `op/:name` stays the only way in.
 */
export class SwaggerListing {
  private handlers: string[] = [];

  constructor(
    private readonly controller: Type,
    private readonly engine: Engine,
    private readonly options: FcOptions,
  ) {}

  async show(): Promise<this> {
    const { openapi, path } = this.options;
    const { swaggerContext: context = {} } = typeof openapi === 'object' ? openapi : {};
    if (!openapi || path === false || context === false) return this;
    const caller: Caller = { trusted: false, context, resolver: () => Promise.reject(new Error('No row is read.')) };
    const operations = await this.engine.operationsAtStart(caller);
    this.hide();
    for (const operation of standaloneOperations(operations, apiOf(this.options))) this.define(operation);
    return this;
  }

  /** Call it in `configure`. */
  hide(): void {
    for (const name of this.handlers.splice(0)) Reflect.deleteProperty(this.controller.prototype as object, name);
  }

  private define({ method, path, operationId, summary, description, ...operation }: StandaloneOperation): void {
    const { parameters, requestBody, responses } = operation;
    const schema = requestBody?.content['application/json'].schema;
    const body = schema ? [{ in: 'body', required: true, type: String, schema }] : [];
    const handler = (): never => {
      throw new NotFoundException();
    };
    // Swagger makes the operation's id of the names of the controller and the handler.
    const descriptor = { value: Object.defineProperty(handler, 'name', { value: operationId }), configurable: true };
    const prototype = Object.defineProperty(this.controller.prototype as object, operationId, descriptor);
    applyDecorators(
      method === 'get' ? Get(path) : Post(path),
      ApiOperation({ summary, ...(description && { description }) }),
      ApiParameters([...parameters, ...body]),
      ApiResponses(responses),
    )(prototype, operationId, descriptor);
    this.handlers.push(operationId);
  }
}
