import { expect, it } from '@jest/globals';
import { Controller, Module } from '@nestjs/common';
import { Operation, WriteListener } from 'fatcoach';
import type { Json } from '../support/index.js';
import { provider, serveTracker } from '../writes/logic/tracker.js';

function moduleWith(...providers: Json[]) {
  class Feature {}
  Module({ providers })(Feature);
  return Feature;
}

it('runs the class that has the mark, where two modules use one token', async () => {
  const imports = [false, true].map((access) => {
    const useClass = provider(Operation(access ? 'ping' : 'wipe', { access }), { run: () => access });
    return moduleWith({ provide: 'HANDLER', useClass });
  });
  const { app } = await serveTracker({ imports });
  expect((await app.post('op/ping', {})).body).toEqual({ result: true });
  await app.post('op/wipe', {}).expect(403);
});

it('calls each instance that a factory makes, and a class once however it is provided', async () => {
  const calls: string[] = [];
  const methods = {
    afterWrite(this: Json) {
      calls.push(this.name ?? 'class');
    },
  };
  const [Made, Shared] = [provider(WriteListener(), methods), provider(WriteListener(), methods)];
  const made = ['a', 'b'].map((name) => ({ provide: name, useFactory: () => Object.assign(new Made(), { name }) }));
  const aliases = [
    { provide: 'alias', useExisting: Shared },
    { provide: 'again', useFactory: (each: unknown) => each, inject: [Shared] },
  ];
  const { app } = await serveTracker({
    imports: [moduleWith(...made), moduleWith(Shared, ...aliases), moduleWith(Shared)],
  });
  await app.create('Entry { text: "a" }');
  expect(calls.sort()).toEqual(['a', 'b', 'class']);
});

it('does not start with a mark on a controller', async () => {
  const Hooks = provider(WriteListener(), { afterWrite: () => undefined }, 'Hooks');
  Controller()(Hooks);
  await expect(serveTracker({ controllers: [Hooks] })).rejects.toThrow('Hooks: a listener or an operation must be');
});
