import { Inject, Post, Req, Res, type Type } from '@nestjs/common';
import type { LiveEvent } from '#engine';
import { CallerFactory } from '../caller/caller.factory.js';
import { HttpExecutionContext } from '../caller/execution-context.js';
import { EngineRunner } from '../engine-runner.js';
import { EventStream } from './event-stream.js';
import { errorBodyOf } from './http-exception.js';
import { likeFcController } from './like-fc-controller.js';
import { ApiRoute } from './openapi.js';
import type { HttpRequest, HttpResponse } from './platform.js';
import { readLiveRequest } from './read-request.js';

/** The route of the option `live`. */
export class FcLiveController {
  constructor(
    @Inject(EngineRunner) private readonly engineRunner: EngineRunner,
    @Inject(CallerFactory) private readonly callerFactory: CallerFactory,
  ) {}

  /** It returns once the stream is open, so an interceptor's time limit does not end it. */
  @Post('live')
  @ApiRoute('live', 'Follow queries as the data changes')
  live(@Req() request: HttpRequest, @Res() response: HttpResponse): Promise<void> {
    return this.engineRunner.run(async (engine) => {
      const parsed = readLiveRequest(request);
      const context = new HttpExecutionContext([request, response], this.constructor as Type, this.live);
      const caller = await this.callerFactory.forRequest(context);
      const stream = new EventStream(response);
      await engine.live?.open({ ...parsed, caller }, stream, (event) => write(stream, event));
    }, request);
  }
}
likeFcController(FcLiveController);

function write(stream: EventStream, event: LiveEvent): void {
  switch (event.kind) {
    case 'result':
      return stream.send(
        'result',
        `{"key":${JSON.stringify(event.key)},"result":`,
        event.bytes,
        `,"tag":"${event.tag}"}`,
      );
    case 'error':
      return stream.send('error', JSON.stringify({ ...errorBodyOf(event.error), key: event.key }));
    case 'ready':
      return stream.send('ready', '{}');
  }
}
