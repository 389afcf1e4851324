import { Get, Inject, MethodNotAllowedException, Req, Res, type Type, VersioningType } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import type { Caller } from '#engine';
import { FcError } from '#language';
import { openApiDocument, readQueryString } from '#openapi';
import { CallerFactory } from '../caller/caller.factory.js';
import { HttpExecutionContext } from '../caller/execution-context.js';
import { ApiExcludeController } from '../compat/swagger.js';
import { EngineRunner } from '../engine-runner.js';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';
import { lazyBody } from '../http/lazy-body.js';
import { likeFcController } from '../http/like-fc-controller.js';
import { ClientConnection, type HttpRequest, type HttpResponse } from '../http/platform.js';
import { readsPrimary } from '../http/read-request.js';
import { sendAfterInterceptors } from '../http/reply.js';
import { apiOf } from './api.js';
import { allowCaching, type CachedResponse, forbidCaching } from './caching.js';

type GetRequest = HttpRequest & { readonly originalUrl: string };

/** The routes of the option `openapi`. `SwaggerListing` describes the operations one by one. */
@ApiExcludeController()
export class FcRestController {
  constructor(
    @Inject(EngineRunner) private readonly engineRunner: EngineRunner,
    @Inject(CallerFactory) private readonly callerFactory: CallerFactory,
    @Inject(FC_OPTIONS) private readonly options: FcOptions,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
  ) {}

  @Get('op/:name')
  getOp(@Req() request: GetRequest, @Res({ passthrough: true }) response: CachedResponse): Promise<object> {
    forbidCaching(response);
    return this.engineRunner.run(async (engine) => {
      const name = request.params.name ?? '';
      const caller = await this.callerOf('getOp', request, response);
      const operation = await engine.withOperations(caller, (catalog) => catalog.named(name));
      if (!operation.readOnly) throw onlyPost(response);

      const query = /\?([^#]*)/.exec(request.originalUrl)?.[1] ?? '';
      const client = new ClientConnection(response);
      const { result } = await engine.execute({
        source: { route: 'op', name },
        args: readQueryString(query, operation.args),
        size: query.length,
        primary: readsPrimary(request.headers['fc-read']),
        caller,
        cancellation: client,
        delivery: client,
      });
      response.status(allowCaching(request, response, result.text, operation.maxAge));
      return lazyBody(result, response);
    }, request);
  }

  @Get('openapi.json')
  openapi(@Req() request: GetRequest, @Res({ passthrough: true }) response: CachedResponse): Promise<void> {
    forbidCaching(response);
    return this.engineRunner.run(async (engine) => {
      const caller = await this.callerOf('openapi', request, response);
      const operations = await engine.withOperations(caller, (catalog) => catalog.usable());
      const { openapi } = this.options;
      const api = { ...apiOf(this.options), headers: this.versionHeader(request) };
      const document = openApiDocument(operations, baseOf(request), api, typeof openapi === 'object' ? openapi : {});
      const json = JSON.stringify(document);
      sendAfterInterceptors(response, { status: allowCaching(request, response, json), json });
    }, request);
  }

  private versionHeader({ headers }: HttpRequest): Record<string, string> {
    const versioning = this.config.getVersioning();
    if (versioning?.type !== VersioningType.HEADER) return {};
    const version = headers[versioning.header.toLowerCase()];
    return typeof version === 'string' ? { [versioning.header]: version } : {};
  }

  private callerOf(handler: 'getOp' | 'openapi', request: HttpRequest, response: HttpResponse): Promise<Caller> {
    const context = new HttpExecutionContext([request, response], this.constructor as Type, this[handler]);
    return this.callerFactory.forRequest(context);
  }
}
likeFcController(FcRestController);

/** The document stands beside the operations, so its own path has their prefix and version. */
function baseOf({ originalUrl }: GetRequest): string {
  const path = originalUrl.replace(/^\w+:\/\/[^/]*|[?#].*/g, '');
  return path.replace(/\/[^/]+\/*$/, '');
}

function onlyPost(response: HttpResponse): MethodNotAllowedException {
  response.header('Allow', 'POST');
  const cause = new FcError('BAD_REQUEST', 'This operation may write, so it takes only POST.');
  const { code: errorCode, message } = cause;
  const body = { statusCode: 405, error: 'Method Not Allowed', errorCode, message };
  return Object.assign(new MethodNotAllowedException(body, { cause }), { errorCode });
}
