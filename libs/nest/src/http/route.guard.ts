import { Inject, Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { FcError } from '#language';
import { Callers } from '../caller/callers.js';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';
import { toHttpException } from './http-exception.js';

/** Stands for the option `guards`, which an async factory gives only after Nest has read the controller. */
@Injectable()
export class RouteGuard implements CanActivate {
  constructor(
    @Inject(FC_OPTIONS) private readonly options: FcOptions,
    @Inject(Callers) private readonly callers: Callers,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const { guards } = this.options;
    if (!guards || (await this.callers.passes(guards, context))) return true;
    throw toHttpException(new FcError('FORBIDDEN', 'This request is not allowed.'));
  }
}
