import { EntityManager } from '@mikro-orm/core';
import { Injectable, UnauthorizedException, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { User } from '../people/user.entity.js';
import type { Viewer } from './viewer.js';

/** What a token holds. */
export interface Claims {
  readonly userId: number;
}

export interface SignedRequest {
  readonly headers: { readonly authorization?: string };
  user?: Viewer;
}

/** Lets a visitor through, and refuses a token that does not verify or whose user is no longer active. */
@Injectable()
export class TokenGuard implements CanActivate {
  constructor(
    private readonly em: EntityManager,
    private readonly jwt: JwtService,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<SignedRequest>();
    const token = request.headers.authorization?.replace(/^Bearer /i, '');
    if (token === undefined) return true;
    const claims = await this.jwt.verifyAsync<Claims>(token).catch(() => undefined);
    request.user = claims && (await this.viewerOf(claims));
    if (!request.user) throw new UnauthorizedException('The token is not valid. Sign in again.');
    return true;
  }

  /** Read for each request, since a token outlives a change to its user. */
  private async viewerOf({ userId }: Claims): Promise<Viewer | undefined> {
    const user = await this.em.fork().findOne(User, { id: userId, active: true }, { populate: ['roles'] });
    return user ? { userId, isAdmin: user.roles.exists((role) => role.name === 'admin') } : undefined;
  }
}
