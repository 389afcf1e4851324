import { expect, it } from '@jest/globals';
import { Injectable, Scope, UseInterceptors, type CallHandler, type NestInterceptor } from '@nestjs/common';
import { APP_INTERCEPTOR, ApplicationConfig } from '@nestjs/core';
import type { Observable } from 'rxjs';
import { hasGlobalInterceptors, hasInterceptors } from './interceptors.js';
import { createNestApp } from './nest-app.fixture.js';

@Injectable()
class Interceptor implements NestInterceptor {
  intercept(_context: unknown, next: CallHandler): Observable<unknown> {
    return next.handle();
  }
}

it('sees @UseInterceptors on a class, its subclass and a handler, and nowhere else', () => {
  @UseInterceptors(Interceptor)
  class OnClass {}
  class OnHandler {
    @UseInterceptors(Interceptor) decorated(): void {}
    plain(): void {}
  }
  const { decorated, plain } = OnHandler.prototype;

  expect([OnClass, class extends OnClass {}, decorated].map(hasInterceptors)).toEqual([true, true, true]);
  expect([OnHandler, plain].map(hasInterceptors)).toEqual([false, false]);
});

it('sees app.useGlobalInterceptors', async () => {
  const app = await createNestApp({});
  expect(hasGlobalInterceptors(app.get(ApplicationConfig))).toBe(false);
  app.useGlobalInterceptors(new Interceptor());
  expect(hasGlobalInterceptors(app.get(ApplicationConfig))).toBe(true);
});

it.each(['DEFAULT', 'REQUEST', 'TRANSIENT'] as const)('sees an APP_INTERCEPTOR of scope %s', async (scope) => {
  const providers = [{ provide: APP_INTERCEPTOR, useClass: Interceptor, scope: Scope[scope] }];
  const app = await createNestApp({ providers });
  expect(hasGlobalInterceptors(app.get(ApplicationConfig))).toBe(true);
});
