import { type IncomingMessage, request } from 'node:http';
import { expect } from '@jest/globals';
import { parse } from 'csv-parse/sync';
import { afterTest, type ErrorBody, type Json, type Requests } from '../../support/index.js';

/** The whole file. Unlike the response's `text`, it keeps the byte-order mark. */
export async function file(client: Requests, body: object): Promise<string> {
  const response = await client.post('export', body).responseType('blob');
  const text = String(response.body);
  if (response.status !== 200) throw new Error(`Expected a file, got ${response.status} ${text}`);
  return text;
}

/** The records of a CSV export, headings first, as a library reads them. */
export async function csv(client: Requests, code: string, args?: object): Promise<string[][]> {
  return parse(await file(client, { code, args, format: 'csv' }), { bom: true, skip_empty_lines: true });
}

export async function ndjson(client: Requests, code: string, args?: object): Promise<Json[]> {
  return linesOf(await file(client, { code, args, format: 'ndjson' }));
}

export function linesOf(text: string): Json[] {
  const lines = text.split('\n');
  expect(lines.pop()).toBe('');
  return lines.map((line) => JSON.parse(line));
}

/** The error that comes in place of a file. */
export async function refusal(client: Requests, body: object | string): Promise<ErrorBody> {
  const response = await client.post('export', {
    format: 'csv',
    ...(typeof body === 'string' ? { code: body } : body),
  });
  expect([response.type, response.headers['content-disposition']]).toEqual(['application/json', undefined]);
  return response.body;
}

export interface Download {
  readonly status: number | undefined;
  /** Reads on, and rejects if the connection breaks. */
  rest(): Promise<string>;
  leave(): void;
}

/** Asks for NDJSON, and reads no further than the headers. The client leaves when the test ends. */
export function begin({ url }: { url: string }, code: string, context: object = {}): Promise<Download> {
  return new Promise((resolve, reject) => {
    const headers = { 'content-type': 'application/json', 'x-context': JSON.stringify(context) };
    const sent = request(`${url}/fc/export`, { method: 'POST', agent: false, headers }, (response) => {
      response.on('error', () => undefined);
      resolve({ status: response.statusCode, rest: () => textOf(response), leave: () => void sent.destroy() });
    });
    afterTest(() => sent.destroy());
    sent.on('error', reject).end(JSON.stringify({ code, format: 'ndjson' }));
  });
}

async function textOf(response: IncomingMessage): Promise<string> {
  return Buffer.concat(await response.toArray()).toString();
}

export async function expectBroken(download: Download): Promise<void> {
  expect(download.status).toBe(200);
  await expect(download.rest().then(({ length }) => length)).rejects.toMatchObject({ code: 'ECONNRESET' });
}
