import { beforeAll, expect, it } from '@jest/globals';
import { createClient, FcClientError, type Client } from 'fatcoach/client';
import { CLIENT, Project } from '../cli/project.js';
import { afterTest, useApp } from '../support/index.js';
import { BOOKINGS, ledgerSetup } from './ledger.js';

const FIRST = 'Booking | @id <= ?last | { account, amount }';
const ALL = 'Booking { account, day, amount }';

const options = { export: true, operations: { first: `query ${FIRST}` } };
const app = useApp(ledgerSetup(options));
let client: Client;
beforeAll(() => {
  client = createClient({ url: `${app.url}/fc` });
});

it('gives CSV unless told otherwise, with the name of the file', async () => {
  const response = await client.export(FIRST, { last: 2n });
  expect(response.headers.get('content-disposition')).toContain('"Booking.csv"');
  expect(await response.text()).toBe('account,amount\r\n"Rent, office",-50.00\r\nSales,100.25\r\n');
});

it("gives an operation's rows as NDJSON, as a query would give them", async () => {
  const response = await client.export({ op: 'first' }, { last: 4 }, { format: 'ndjson' });
  const lines = (await response.text()).trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line))).toEqual(await client.query(FIRST, { last: 4 }));
});

it('leaves the body to be streamed', async () => {
  const { body } = await client.export(ALL);
  const parts: string[] = [];
  for await (const part of body!.pipeThrough(new TextDecoderStream())) parts.push(part);
  expect(parts.length).toBeGreaterThan(1);
  expect(parts.join('').trimEnd().split('\r\n')).toHaveLength(BOOKINGS + 1);
});

it('throws an error that comes before the file', async () => {
  const attempt = client.export('Booking { acount }');
  await expect(attempt).rejects.toBeInstanceOf(FcClientError);
  await expect(attempt).rejects.toMatchObject({ status: 400, code: 'UNKNOWN_NAME', hint: 'Did you mean "account"?' });

  const closed = await app.twin({ options: { access: true, export: false } });
  await expect(createClient({ url: `${closed.url}/fc` }).export(ALL)).rejects.toMatchObject({ code: 'FORBIDDEN' });
});

it('rejects when a file that broke off is read', async () => {
  const tight = await app.twin({ options: { access: true, export: true, limits: { exportRows: BOOKINGS - 1 } } });
  const response = await createClient({ url: `${tight.url}/fc` }).export(ALL);
  await expect(response.blob()).rejects.toMatchObject({ message: 'terminated' });
});

it('stops a file that has begun when its signal is aborted', async () => {
  const controller = new AbortController();
  const response = await client.export(ALL, {}, { signal: controller.signal });
  controller.abort();
  await expect(response.text()).rejects.toMatchObject({ name: 'AbortError' });
});

it("does not take a proxy's page for the file", async () => {
  const page = new Response('<html>', { headers: { 'content-type': 'text/html' } });
  const proxied = createClient({ url: '/fc', fetch: async () => page });
  await expect(proxied.export(ALL)).rejects.toMatchObject({ status: 200, code: 'HTTP_ERROR', body: '<html>' });
});

it('has its text found and typed by the command', async () => {
  const project = new Project();
  afterTest(() => project.remove());
  project.write({
    'src/app.ts': `${CLIENT}
      await api.export('${FIRST}', { last: 1 }, { format: 'ndjson' });
      // @ts-expect-error: a missing argument
      await api.export('${FIRST}');`,
  });
  project.write({ 'schema.json': JSON.stringify(await client.schema()) });
  expect(await project.fatcoach(['generate', '-s', 'schema.json'])).toMatchObject({ code: 0 });
  expect(project.compile()).toBe('');
});
