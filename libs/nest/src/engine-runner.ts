import { RequestContext, type MikroORM } from '@mikro-orm/core';
import { Inject, Injectable, Logger } from '@nestjs/common';
import { currentManager, Engine } from '#engine';
import { FcError } from '#language';
import { FC_ORM } from './fc.options.js';
import { toHttpException } from './http/http-exception.js';

/** Every call from the controllers and services to the engine goes through here. */
@Injectable()
export class EngineRunner {
  private readonly logger = new Logger('FcModule');

  constructor(
    @Inject(Engine) private readonly engine: Engine,
    @Inject(FC_ORM) private readonly orm: MikroORM,
  ) {}

  /** Runs the work in the caller's ORM request context or a new one, and turns an `FcError` into an `HttpException`. */
  async run<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
    const { em } = this.orm;
    // A cron job, or an app without MikroORM's middleware, has only the global EntityManager.
    const isGlobal = currentManager(em) === em;
    try {
      return await (isGlobal ? RequestContext.create(em, () => work(this.engine)) : work(this.engine));
    } catch (error) {
      if (!(error instanceof FcError)) throw error;
      // The client is told nothing of the cause, and Nest logs no HttpException.
      if (error.code === 'UNAVAILABLE' && error.cause) this.logger.warn(`${error.message} ${String(error.cause)}`);
      throw toHttpException(error);
    }
  }
}
