import { Get, HttpCode, Inject, Post, Req, Res, type Type } from '@nestjs/common';
import type { Engine } from '#engine';
import type { GraphqlEndpoint, GraphqlParams, GraphqlRequest } from '#graphql';
import { FcError } from '#language';
import { CallerFactory } from '../caller/caller.factory.js';
import { HttpExecutionContext } from '../caller/execution-context.js';
import { ApiExcludeController } from '../compat/swagger.js';
import { EngineRunner } from '../engine-runner.js';
import { likeFcController } from '../http/like-fc-controller.js';
import { ClientConnection } from '../http/platform.js';
import { readsPrimary, sizeOf } from '../http/read-request.js';
import { GRAPHQL_ENDPOINT } from './graphql.provider.js';
import { acceptedTypes, GRAPHQL_TYPE, type GraphqlHttpRequest, JSON_TYPE, readParams } from './read-params.js';
import { type ReplyResponse, type Reply, send, sendAfterInterceptors } from '../http/reply.js';

type Handler = 'graphql' | 'graphqlGet';

/** The route of the option `graphql`: GraphQL over HTTP. */
@ApiExcludeController()
export class FcGraphqlController {
  /** Set on a subclass that has interceptors, so that Nest ends the response. */
  static intercepted = false;

  constructor(
    @Inject(EngineRunner) private readonly engineRunner: EngineRunner,
    @Inject(CallerFactory) private readonly callerFactory: CallerFactory,
    @Inject(GRAPHQL_ENDPOINT) private readonly endpoint: GraphqlEndpoint,
  ) {}

  @Post('graphql')
  @HttpCode(200)
  graphql(@Req() request: GraphqlHttpRequest, @Res() response: ReplyResponse): Promise<void> {
    return this.serve('graphql', request, response);
  }

  @Get('graphql')
  graphqlGet(@Req() request: GraphqlHttpRequest, @Res() response: ReplyResponse): Promise<void> {
    response.header('Cache-Control', 'no-store');
    return this.serve('graphqlGet', request, response);
  }

  private serve(handler: Handler, request: GraphqlHttpRequest, response: ReplyResponse): Promise<void> {
    return this.engineRunner.run(async (engine) => {
      const reply = await this.reply(engine, handler, request, response);
      if ((this.constructor as typeof FcGraphqlController).intercepted) sendAfterInterceptors(response, reply);
      else send(response, reply);
    }, request);
  }

  private async reply(
    engine: Engine,
    handler: Handler,
    request: GraphqlHttpRequest,
    response: ReplyResponse,
  ): Promise<Reply> {
    const [type] = acceptedTypes(request);
    const refuse = (status: number, error: unknown, query?: string): Reply => ({
      status,
      type: type ?? JSON_TYPE,
      json: this.endpoint.refusal(error, query),
    });
    if (!type) return refuse(406, new FcError('BAD_REQUEST', `"Accept" must allow ${GRAPHQL_TYPE} or ${JSON_TYPE}.`));

    let params: GraphqlParams;
    try {
      params = readParams(request);
    } catch (error) {
      return refuse(400, error);
    }

    const context = new HttpExecutionContext([request, response], this.constructor as Type, this[handler]);
    const caller = await this.callerFactory.forRequest(context);
    const view = await engine.viewOf(caller);
    let translated: GraphqlRequest;
    try {
      translated = this.endpoint.translate(view, params);
    } catch (error) {
      // Clients that ask for plain JSON read a body only under a 200.
      return refuse(type === JSON_TYPE ? 200 : 400, error, params.query);
    }

    const { kind, source, args } = translated;
    if (kind === 'mutation' && handler !== 'graphql') {
      response.header('Allow', 'POST');
      return refuse(405, new FcError('BAD_REQUEST', 'A mutation must be sent with POST.'));
    }

    try {
      const client = new ClientConnection(response);
      const outcome =
        source &&
        (await engine.execute({
          source,
          args,
          caller,
          size: handler === 'graphql' ? sizeOf(request, request.body) : request.url.length,
          primary: readsPrimary(request.headers['fc-read']),
          idempotencyKey: request.headers['idempotency-key']?.toString(),
          cancellation: client,
          delivery: client,
        }));
      return { status: 200, type, json: translated.answer(outcome?.result) };
    } catch (error) {
      return { status: 200, type, json: translated.failure(error) };
    }
  }
}
likeFcController(FcGraphqlController);
