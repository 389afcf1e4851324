import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import type { SignedRequest } from './token.guard.js';

/** Goes after `TokenGuard`, which says who is asking. */
@Injectable()
export class AdminGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    return context.switchToHttp().getRequest<SignedRequest>().user?.isAdmin === true;
  }
}
