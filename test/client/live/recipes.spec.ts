import { describe, expect, it } from '@jest/globals';
import { MockServer, pass, useFakeClock } from './mock-server.js';
import { importHook, renderHook } from './react.js';

const useLowStock = await importHook('useLowStock');
const useStock = await importHook('useStock');

useFakeClock();

const fail = (server: MockServer) =>
  server.last.send('error', { key: server.last.keys[0], statusCode: 403, errorCode: 'FORBIDDEN', message: 'No.' });

describe('the React hook', () => {
  it('opens one stream, keeps its data during an error, and stops with its component', async () => {
    const server = new MockServer();
    const hook = renderHook(useLowStock(server.client), 5);
    await pass(10);
    await server.last.answer('few');
    hook.render(5);
    await pass(2000);
    expect(hook.values.at(-1)).toEqual({ data: 'few' });
    await fail(server);
    await pass(1);
    expect(hook.values.at(-1)).toEqual({ data: 'few', error: 'FORBIDDEN' });
    await server.last.result(0, 'few');
    await pass(1);
    expect(hook.values.at(-1)).toEqual({ data: 'few' });

    hook.unmount();
    expect(server.streams.map(({ isClosed }) => isClosed)).toEqual([true]);
  });

  it('never gives the data of other arguments', async () => {
    const server = new MockServer();
    const hook = renderHook(useLowStock(server.client), 5);
    await pass(10);
    await server.last.answer('under 5');
    await pass(1);
    expect(hook.values.splice(0).at(-1)).toEqual({ data: 'under 5' });

    hook.render(9n);
    await pass(10);
    expect(Object.values(server.last.queries)).toMatchObject([{ args: { least: '9' } }]);
    await fail(server);
    await pass(1);
    expect(hook.values.at(-1)).toEqual({ error: 'FORBIDDEN' });
    expect(hook.values.filter(({ data }) => data)).toEqual([]);
  });
});

describe('the TanStack Query recipe', () => {
  it('does not let a slow fetch replace a live result', async () => {
    const server = new MockServer();
    const hook = renderHook(useStock(server.client), 1);
    await pass(10);
    await server.last.answer('newer');
    expect(server.fetches).not.toEqual([]);
    for (const { resolve } of server.fetches) resolve(Response.json({ result: 'older' }));
    await pass(10);
    expect(hook.values.at(-1)).toEqual({ data: 'newer' });
    await server.last.result(0, null);
    await pass(10);
    expect(hook.values.at(-1)).toEqual({ data: null });

    hook.unmount();
    expect(server.streams.map(({ isClosed }) => isClosed)).toEqual([true]);
  });

  it('shows an error that a fetch confirms, until the next result', async () => {
    const server = new MockServer();
    const hook = renderHook(useStock(server.client), 1);
    await pass(10);
    await server.last.answer('some');
    await fail(server);
    server.fetches.at(-1)!.resolve(Response.json({ errorCode: 'FORBIDDEN' }, { status: 403 }));
    await pass(10);
    expect(hook.values.at(-1)).toEqual({ data: 'some', error: 'FORBIDDEN' });
    await server.last.result(0, 'some');
    await pass(10);
    expect(hook.values.at(-1)).toEqual({ data: 'some' });
  });
});
