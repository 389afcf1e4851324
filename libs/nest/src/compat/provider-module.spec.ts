import { expect, it } from '@jest/globals';
import { Controller, UseGuards, type DynamicModule, type ModuleMetadata } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { createNestApp } from './nest-app.fixture.js';
import { findProviderModule } from './provider-module.js';

class Guard {
  canActivate(): boolean {
    return true;
  }
}

function providing(value: string, exports: DynamicModule['exports'] = []): DynamicModule {
  return { module: class {}, providers: [{ provide: Guard, useValue: value }], exports };
}

async function instanceIn(metadata: ModuleMetadata): Promise<unknown> {
  const app = await createNestApp(metadata);
  return findProviderModule(app.get(ModulesContainer), Guard)?.resolve(Guard);
}

it('prefers the module that exports the provider', async () => {
  const imports = [providing('first'), providing('exported', [Guard]), providing('last')];
  expect(await instanceIn({ imports })).toBe('exported');
});

it('takes the first module when none exports it', async () => {
  expect(await instanceIn({ imports: [providing('first'), providing('last')] })).toBe('first');
});

it('does not take a class in @UseGuards for a provider', async () => {
  @Controller()
  @UseGuards(Guard)
  class Guarded {}
  expect(await instanceIn({ controllers: [Guarded] })).toBeUndefined();
});
