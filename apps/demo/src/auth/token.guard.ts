import { Injectable, UnauthorizedException, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import type { Viewer } from './viewer.js';

export interface SignedRequest {
  readonly headers: { readonly authorization?: string };
  user?: Viewer;
}

/** Lets a visitor through, and refuses a token that does not verify. */
@Injectable()
export class TokenGuard implements CanActivate {
  constructor(private readonly jwt: JwtService) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<SignedRequest>();
    const token = request.headers.authorization?.replace(/^Bearer /i, '');
    if (token === undefined) return true;
    try {
      request.user = await this.jwt.verifyAsync<Viewer>(token);
    } catch {
      throw new UnauthorizedException('The token is not valid. Sign in again.');
    }
    return true;
  }
}
