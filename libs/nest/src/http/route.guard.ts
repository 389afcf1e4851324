import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { FcError } from '#language';
import { CallerFactory } from '../caller/caller.factory.js';
import { FC_OPTIONS, type FcOptions, type Guard } from '../fc.options.js';
import { toHttpException } from './http-exception.js';

/** Runs the option `guards`, which an async factory gives only after Nest has read the controller. */
@Injectable()
export class RouteGuard implements CanActivate {
  constructor(
    @Inject(FC_OPTIONS) private readonly options: FcOptions,
    @Inject(CallerFactory) private readonly callerFactory: CallerFactory,
  ) {}

  canActivate(context: ExecutionContext): true | Promise<true> {
    const { guards } = this.options;
    // Every request comes through here, and Nest is quicker with a result that is not a promise.
    return guards?.length ? this.enforce(guards, context) : true;
  }

  private async enforce(guards: readonly Guard[], context: ExecutionContext): Promise<true> {
    if (await this.callerFactory.runGuards(guards, context)) return true;
    throw toHttpException(new FcError('FORBIDDEN', 'This request is not allowed.'));
  }
}
