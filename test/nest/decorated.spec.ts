// Decorators on FcController last as long as the class, so these tests have a file of their own.
import { describe, expect, it } from '@jest/globals';
import { Injectable, UseGuards, UseInterceptors } from '@nestjs/common';
import type { CallHandler, CanActivate, ExecutionContext } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { FcController } from 'fatcoach';
import { map } from 'rxjs';
import { startApp } from '../support/index.js';
import { librarySetup, PLATFORMS, PUBLIC_SHELVES } from './model.js';

const calls: string[] = [];
const guard = (name: string): CanActivate => ({ canActivate: () => (calls.push(name), true) });

@Injectable()
class ControllerGuard implements CanActivate {
  canActivate = guard('controller').canActivate;
}

UseGuards(ControllerGuard)(FcController);
UseInterceptors({
  intercept: (_context: ExecutionContext, next: CallHandler) => next.handle().pipe(map((data: unknown) => ({ data }))),
})(FcController);

describe.each(PLATFORMS)('with decorators on FcController, on %s', (platform) => {
  it.each([
    [[guard('option')], ['global', 'option', 'controller']],
    [[], ['global', 'controller']],
  ])('the option guards runs after global guards and before those of the controller (%#)', async (guards, expected) => {
    const providers = [{ provide: APP_GUARD, useValue: guard('global') }];
    const app = await startApp(librarySetup({ platform, providers, options: { guards } }));
    calls.length = 0;
    await app.post('query', { code: 'Shelf { label }' });
    expect(calls).toEqual(expected);
  });

  it('an interceptor gets the result as data', async () => {
    const app = await startApp(librarySetup({ platform }));
    expect((await app.post('query', { code: 'Shelf { label }' })).body).toEqual({ data: { result: PUBLIC_SHELVES } });
  });
});
