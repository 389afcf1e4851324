import { expect, it } from '@jest/globals';
import { useApp } from '../support/index.js';
import { DEMO, withPeople } from './demo-app.js';

const demo = withPeople(useApp(DEMO));

it('serves its operations as REST', async () => {
  const { body } = await demo.admin.get('op/bestSellers?top=2').expect(200);
  expect(body.result).toEqual(await demo.admin.op('bestSellers', { top: 2 }));
  expect((await demo.customer.get('openapi.json')).body.paths).toHaveProperty(['/fc/op/checkout', 'post']);
  expect((await demo.visitor.get('openapi.json')).body.paths).not.toHaveProperty(['/fc/op/checkout']);
});

it('lets only the agent of a signed-in user write', async () => {
  const toolsOf = async (person: 'visitor' | 'customer'): Promise<string[]> => {
    const request = demo[person].post('mcp', { jsonrpc: '2.0', id: 1, method: 'tools/list' });
    const { body } = await request.accept('application/json, text/event-stream').expect(200);
    return body.result.tools.map(({ name }: { name: string }) => name);
  };
  expect(await toolsOf('customer')).toEqual(['schema', 'query', 'write', 'op_bestSellers', 'op_checkout']);
  expect(await toolsOf('visitor')).toEqual(['schema', 'query']);
});
