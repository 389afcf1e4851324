import { EntityManager } from '@mikro-orm/core';
import { BadRequestException, Body, Controller, HttpCode, Post, UnauthorizedException } from '@nestjs/common';
import { JwtService } from '@nestjs/jwt';
import { User } from '../people/user.entity.js';
import { matchesPassword } from './password.js';
import type { Viewer } from './viewer.js';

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
    const user = await this.em.findOne(User, { email, active: true }, { populate: ['roles'] });
    if (!user?.passwordHash || !(await matchesPassword(password, user.passwordHash))) {
      throw new UnauthorizedException('Wrong email or password.');
    }
    const viewer: Viewer = { userId: user.id, isAdmin: user.roles.exists((role) => role.name === 'admin') };
    return { access_token: await this.jwt.signAsync(viewer) };
  }
}
