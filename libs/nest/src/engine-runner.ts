import { Inject, Injectable } from '@nestjs/common';
import { Engine } from '#engine';
import { FcError } from '#language';
import { toHttpException } from './http/http-exception.js';
import { RequestManager } from './request-manager.js';

/** Every call from the controllers and services to the engine goes through here. */
@Injectable()
export class EngineRunner {
  constructor(
    @Inject(Engine) private readonly engine: Engine,
    @Inject(RequestManager) private readonly requestManager: RequestManager,
  ) {}

  /**
   * Runs the work with the request's entity manager, and turns an `FcError` into an `HttpException`.
   * Only one that answers a `request` may say why it refuses.
   */
  async run<T>(work: (engine: Engine) => Promise<T>, request?: object): Promise<T> {
    try {
      return await this.requestManager.run(() => work(this.engine), request);
    } catch (error) {
      throw error instanceof FcError ? toHttpException(error, request !== undefined) : error;
    }
  }
}
