import { RequestContext, type MikroORM } from '@mikro-orm/core';
import { Inject, Injectable, Logger } from '@nestjs/common';
import { Engine } from '#engine';
import { FcError } from '#language';
import { FC_ORM } from './fc.options.js';
import { toHttpException } from './http/http-exception.js';

/** The one way from Nest into the engine. */
@Injectable()
export class Gateway {
  private readonly logger = new Logger('FcModule');

  constructor(
    @Inject(Engine) private readonly engine: Engine,
    @Inject(FC_ORM) private readonly orm: MikroORM,
  ) {}

  /** Runs the work with an EntityManager of its own or its caller's, and turns a refusal into an `HttpException`. */
  async enter<T>(work: (engine: Engine) => Promise<T>): Promise<T> {
    const { em } = this.orm;
    // A cron job, or an app without MikroORM's middleware, has only the manager that everything shares.
    const shared = em.getContext(false) === em;
    try {
      return await (shared ? RequestContext.create(em, () => work(this.engine)) : work(this.engine));
    } catch (error) {
      if (!(error instanceof FcError)) throw error;
      // The client is told nothing of the cause, and Nest logs no HttpException.
      if (error.code === 'UNAVAILABLE' && error.cause) this.logger.warn(`${error.message} ${String(error.cause)}`);
      throw toHttpException(error);
    }
  }
}
