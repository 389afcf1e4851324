import {
  Get,
  Header,
  HttpCode,
  HttpException,
  Inject,
  Logger,
  Post,
  Req,
  Res,
  UseGuards,
  applyDecorators,
} from '@nestjs/common';
import type { Caller } from '#engine';
import { CallerFactory } from '../caller/caller.factory.js';
import { HttpExecutionContext } from '../caller/execution-context.js';
import { EngineRunner } from '../engine-runner.js';
import { FileResponse } from './file-response.js';
import { ClientConnection, sendJson, type HttpRequest, type HttpResponse } from './platform.js';
import { bodyText, lazyBody } from './lazy-body.js';
import { ApiRoute } from './openapi.js';
import { readFormat, readRequest, type RouteName } from './read-request.js';
import { RouteGuard } from './route.guard.js';

/** Data for Nest to serialize, or nothing once it is sent. */
type Reply = Promise<{ result: unknown } | undefined>;

type Handler = RouteName | 'explain' | 'schema';

const Route = (path: string, summary: string): MethodDecorator =>
  applyDecorators(Post(path), HttpCode(200), ApiRoute(path, summary));

const logger = new Logger('FcModule');

const Passthrough = (): ParameterDecorator => Res({ passthrough: true });

/**
 * The routes. They read the body from the request, so that the app's pipes leave it alone.
 * Each registration of the module mounts a subclass, which inherits the metadata that an app puts on this class.
 * Nest appends the guards that an app adds, so `RouteGuard` runs before them.
 */
@UseGuards(RouteGuard)
export class FcController {
  /** Set on a subclass that has interceptors, so that its handlers return data and Nest sends it. */
  static intercepted = false;

  constructor(
    @Inject(EngineRunner) private readonly engineRunner: EngineRunner,
    @Inject(CallerFactory) private readonly callerFactory: CallerFactory,
  ) {}

  @Route('query', 'Read rows')
  query(@Req() request: HttpRequest, @Res() response: HttpResponse): Reply {
    return this.execute('query', request, response);
  }

  @Route('create', 'Create rows, with the details that they own')
  create(@Req() request: HttpRequest, @Res() response: HttpResponse): Reply {
    return this.execute('create', request, response);
  }

  @Route('update', 'Change rows, their details and their links')
  update(@Req() request: HttpRequest, @Res() response: HttpResponse): Reply {
    return this.execute('update', request, response);
  }

  @Route('delete', 'Delete rows, with the details that they own')
  delete(@Req() request: HttpRequest, @Res() response: HttpResponse): Reply {
    return this.execute('delete', request, response);
  }

  @Route('upsert', 'Create or change rows by a unique key')
  upsert(@Req() request: HttpRequest, @Res() response: HttpResponse): Reply {
    return this.execute('upsert', request, response);
  }

  @Route('run', 'Run a script in one transaction')
  run(@Req() request: HttpRequest, @Res() response: HttpResponse): Reply {
    return this.execute('run', request, response);
  }

  @Route('op/:name', 'Run an operation that the app registered')
  op(@Req() request: HttpRequest, @Res() response: HttpResponse): Reply {
    return this.execute('op', request, response);
  }

  @Route('dry-run', 'Try a script or an operation, and keep nothing of it')
  dryRun(@Req() request: HttpRequest, @Res() response: HttpResponse): Reply {
    return this.execute('dryRun', request, response);
  }

  @Route('export', 'Download a list as CSV or NDJSON')
  async export(@Req() request: HttpRequest, @Res() response: HttpResponse): Promise<void> {
    const sink = new FileResponse(response);
    try {
      await this.engineRunner.run(async (engine) => {
        const [parsed, format] = [readRequest('export', request), readFormat(request)];
        const caller = await this.callerOf('export', request, response);
        await engine.export({ ...parsed, caller, cancellation: new ClientConnection(response) }, { format, sink });
      }, request);
    } catch (error) {
      if (!sink.isOpen) throw error;
      // The client learns only that the file is not whole.
      if (!(error instanceof HttpException)) logger.error(error);
      else if (!sink.isOver) logger.warn(`An export was interrupted: ${error.message}`);
      return sink.abort();
    }
    return sink.end();
  }

  @Route('explain', "Show the SQL and the database's plan for queries")
  explain(@Req() request: HttpRequest, @Passthrough() response: HttpResponse): Reply {
    return this.engineRunner.run(async (engine) => {
      const parsed = readRequest('run', request);
      const caller = await this.callerOf('explain', request, response);
      return { result: await engine.explain({ ...parsed, caller, cancellation: new ClientConnection(response) }) };
    }, request);
  }

  @Get('schema')
  @Header('Cache-Control', 'private, no-cache')
  @ApiRoute('schema', 'Describe the entities that the caller may use')
  schema(@Req() request: HttpRequest, @Passthrough() response: HttpResponse): Reply {
    return this.engineRunner.run(
      async (engine) => ({
        result: await engine.describe(await this.callerOf('schema', request, response)),
      }),
      request,
    );
  }

  private execute(route: RouteName, request: HttpRequest, response: HttpResponse): Reply {
    return this.engineRunner.run(async (engine) => {
      const parsed = readRequest(route, request);
      const caller = await this.callerOf(route, request, response);
      const client = new ClientConnection(response);
      const { result } = await engine.execute({ ...parsed, caller, cancellation: client, delivery: client });
      if (this.controller.intercepted) return lazyBody(result, response);

      // No interceptor needs the data, so the database's JSON need not be parsed.
      sendJson(response, bodyText(result));
      return undefined;
    }, request);
  }

  private callerOf(handler: Handler, request: HttpRequest, response: HttpResponse): Promise<Caller> {
    return this.callerFactory.forRequest(new HttpExecutionContext([request, response], this.controller, this[handler]));
  }

  private get controller(): typeof FcController {
    return this.constructor as typeof FcController;
  }
}
