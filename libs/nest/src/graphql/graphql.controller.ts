import { Get, HttpCode, Inject, Post, Req, Res, type Type } from '@nestjs/common';
import type { Caller, Engine, EngineRequest } from '#engine';
import type { GraphqlEndpoint, GraphqlParams, GraphqlRequest, Refusal } from '#graphql';
import { FcError } from '#language';
import { CallerFactory } from '../caller/caller.factory.js';
import { HttpExecutionContext } from '../caller/execution-context.js';
import { ApiExcludeController } from '../compat/swagger.js';
import { EngineRunner } from '../engine-runner.js';
import { likeFcController } from '../http/like-fc-controller.js';
import { ClientConnection } from '../http/platform.js';
import { readsPrimary, sizeOf } from '../http/read-request.js';
import { type Reply, type ReplyResponse, send, sendAfterInterceptors } from '../http/reply.js';
import { GRAPHQL_ENDPOINT } from './graphql.provider.js';
import {
  acceptedTypes,
  GRAPHQL_TYPE,
  type GraphqlHttpRequest,
  JSON_TYPE,
  readParams,
  STREAM_TYPE,
} from './read-params.js';
import { asEvents, keepOpen, subscribe } from './subscribe.js';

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
      const answer = await this.reply(engine, handler, request, response);
      const reply = answer?.type === STREAM_TYPE ? asEvents(answer) : answer;
      if (!(this.constructor as typeof FcGraphqlController).intercepted) return reply && send(response, reply);
      return reply ? sendAfterInterceptors(response, reply) : keepOpen(response);
    }, request);
  }

  /** Undefined where it has opened a stream. */
  private async reply(
    engine: Engine,
    handler: Handler,
    request: GraphqlHttpRequest,
    response: ReplyResponse,
  ): Promise<Reply | undefined> {
    const accepted = acceptedTypes(request);
    const [type] = accepted;
    const refuse = (status: number, error: unknown): Reply => ({
      status,
      type: type === GRAPHQL_TYPE ? type : JSON_TYPE,
      json: this.endpoint.refusal(error).json,
    });
    if (!type) return refuse(406, badRequest(`"Accept" must allow ${GRAPHQL_TYPE} or ${JSON_TYPE}.`));

    let params: GraphqlParams;
    try {
      params = readParams(request);
    } catch (error) {
      return refuse(400, error);
    }

    const context = new HttpExecutionContext([request, response], this.constructor as Type, this[handler]);
    const caller = await this.callerFactory.forRequest(context);
    let translated = this.endpoint.translate(await engine.viewOf(caller), params);
    if (engine.models && needsLatestModel(translated)) {
      await engine.models.live.catchUp();
      translated = this.endpoint.translate(await engine.viewOf(caller), params);
    }
    // Clients of the other types read a body only under a 200.
    if (translated.kind === 'refusal')
      return { status: type === GRAPHQL_TYPE ? 400 : 200, type, json: translated.json };

    const { kind } = translated;
    if (kind === 'mutation' && handler !== 'graphql') {
      response.header('Allow', 'POST');
      return refuse(405, badRequest('A mutation must be sent with POST.'));
    }
    if (kind === 'subscription' && !accepted.includes(STREAM_TYPE))
      return refuse(406, badRequest(`A subscription needs the header "Accept: ${STREAM_TYPE}".`));

    const call = engineRequest(translated, caller, request, response);
    if (call && kind === 'subscription') return void (await subscribe(engine, translated, call, request, response));
    try {
      return { status: 200, type, json: translated.answer(call && (await engine.execute(call)).result) };
    } catch (error) {
      return { status: 200, type, json: translated.failure(error) };
    }
  }
}
likeFcController(FcGraphqlController);

/** Another instance may have changed the run-time model. Only a refusal and introspection pay to find out. */
function needsLatestModel(translated: GraphqlRequest | Refusal): boolean {
  return translated.kind === 'refusal' || !translated.source;
}

function engineRequest(
  { kind, source, args, answer }: GraphqlRequest,
  caller: Caller,
  request: GraphqlHttpRequest,
  response: ReplyResponse,
): EngineRequest | undefined {
  if (!source) return undefined;
  const client = new ClientConnection(response);
  return {
    source,
    args,
    caller,
    size: request.method === 'POST' ? sizeOf(request, request.body) : request.url.length,
    primary: readsPrimary(request.headers['fc-read']),
    idempotencyKey: request.headers['idempotency-key']?.toString(),
    cancellation: client,
    delivery: client,
    // An answer can be refused too, and that must undo the write.
    checkResult: kind === 'mutation' ? answer : undefined,
  };
}

function badRequest(message: string): FcError {
  return new FcError('BAD_REQUEST', message);
}
