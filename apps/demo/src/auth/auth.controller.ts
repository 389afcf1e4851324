import { EntityManager } from '@mikro-orm/core';
import { BadRequestException, Body, Controller, HttpCode, Post, UnauthorizedException } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { User } from '../people/user.entity.js';
import { matchesPassword } from './password.js';
import type { Claims } from './token.guard.js';

@Controller('auth')
export class AuthController {
  constructor(
    private readonly em: EntityManager,
    private readonly jwt: JwtService,
  ) {}

  @Post('login')
  @HttpCode(200)
  async login(@Body('email') email: unknown, @Body('password') password: unknown): Promise<{ access_token: string }> {
    if (typeof email !== 'string' || typeof password !== 'string' || email.includes('\0')) {
      throw new BadRequestException('Send { "email": "...", "password": "..." }.');
    }
    const user = await this.em.findOne(User, { email, active: true });
    if (!user?.passwordHash || !(await matchesPassword(password, user.passwordHash))) {
      throw new UnauthorizedException('Wrong email or password.');
    }
    return { access_token: await this.jwt.signAsync({ userId: user.id } satisfies Claims) };
  }
}
