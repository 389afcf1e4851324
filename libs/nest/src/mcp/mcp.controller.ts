import { Delete, Get, Inject, Post, Req, Res, type Type } from '@nestjs/common';
import { type Caller, type Engine, isOpenIfKnown } from '#engine';
import type { Agent, McpHandler, McpOptions } from '#mcp';
import { CallerFactory } from '../caller/caller.factory.js';
import { HttpExecutionContext } from '../caller/execution-context.js';
import { ApiExcludeController } from '../compat/swagger.js';
import { EngineRunner } from '../engine-runner.js';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';
import { errorBodyOf } from '../http/http-exception.js';
import { likeFcController } from '../http/like-fc-controller.js';
import { ClientConnection, type HttpRequest, type HttpResponse } from '../http/platform.js';
import { sizeOf } from '../http/read-request.js';
import { type ReplyResponse, sendAfterInterceptors } from '../http/reply.js';
import { MCP_HANDLER } from './mcp.provider.js';

/** Those that the transport reads. */
const HEADERS = ['accept', 'content-type', 'mcp-protocol-version'];
/** JSON-RPC's code for an error of the server's own. */
const SERVER_ERROR = -32_000;

/** The route of the option `mcp`. */
@ApiExcludeController()
export class FcMcpController {
  private readonly mcpOptions: McpOptions;

  constructor(
    @Inject(EngineRunner) private readonly engineRunner: EngineRunner,
    @Inject(CallerFactory) private readonly callerFactory: CallerFactory,
    @Inject(FC_OPTIONS) private readonly options: FcOptions,
    @Inject(MCP_HANDLER) private readonly handle: McpHandler,
  ) {
    this.mcpOptions = typeof options.mcp === 'object' ? options.mcp : {};
  }

  @Post('mcp')
  async mcp(@Req() request: HttpRequest, @Res({ passthrough: true }) response: ReplyResponse): Promise<void> {
    if (this.isForeign(request)) return refuse(response, 403, 'This origin is not allowed.');
    const context = new HttpExecutionContext([request, response], this.constructor as Type, this.mcp);
    const answer = await this.engineRunner.run(async () => {
      const agent = await this.agentOf(await this.callerFactory.forRequest(context), request, response);
      const headers = HEADERS.flatMap((name) => (request.headers[name] ? [[name, String(request.headers[name])]] : []));
      return this.handle(agent, new Headers(headers as [string, string][]), request.body);
    }, request);
    sendAfterInterceptors(response, { status: answer.status, json: await answer.text() });
  }

  @Get('mcp')
  mcpStream(@Req() request: HttpRequest, @Res({ passthrough: true }) response: ReplyResponse): void {
    if (this.isForeign(request)) return refuse(response, 403, 'This origin is not allowed.');
    response.header('Allow', 'POST');
    refuse(response, 405, 'This server has no sessions and no stream.');
  }

  @Delete('mcp')
  mcpEndSession(@Req() request: HttpRequest, @Res({ passthrough: true }) response: ReplyResponse): void {
    this.mcpStream(request, response);
  }

  /** The request's own `Host` proves nothing: under DNS rebinding, it matches the page's origin. */
  private isForeign({ headers: { origin } }: HttpRequest): boolean {
    return origin !== undefined && !this.mcpOptions.origins?.includes(origin);
  }

  private async agentOf(caller: Caller, request: HttpRequest, response: HttpResponse): Promise<Agent> {
    const { onlyOperations = false, dryRun } = this.options;
    const writes = await isOpenIfKnown(this.mcpOptions.writes, caller);
    const run = <T>(work: (engine: Engine) => Promise<T>): Promise<T> => this.engineRunner.run(work, request);
    const client = new ClientConnection(response);
    return {
      settings: {
        writes,
        dryRun: writes && (await isOpenIfKnown(dryRun, caller)),
        onlyOperations,
        resultBytes: this.mcpOptions.resultBytes,
      },
      describe: () => run(async (engine) => (await engine.viewOf(caller)).document),
      operations: () => run((engine) => engine.withOperations(caller, (catalog) => catalog.usable())),
      execute: (call) =>
        run(async (engine) => {
          const size = sizeOf(request, request.body);
          // An agent reads what it has just written, and has no header with which to ask for the primary.
          return (await engine.execute({ ...call, caller, size, primary: writes, cancellation: client })).result;
        }),
      errorBody: errorBodyOf,
    };
  }
}
likeFcController(FcMcpController);

function refuse(response: ReplyResponse, status: number, message: string): void {
  const json = JSON.stringify({ jsonrpc: '2.0', id: null, error: { code: SERVER_ERROR, message } });
  sendAfterInterceptors(response, { status, json });
}
