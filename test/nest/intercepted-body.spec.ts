import { describe, expect, it } from '@jest/globals';
import { map } from 'rxjs';
import { startApp, type Json } from '../support/index.js';
import { librarySetup, PLATFORMS } from './model.js';

/** JavaScript would write this number as 1. */
const functions = { exact: { args: [], returns: 'json', sql: `'1.00'::jsonb` } } as const;

describe.each(PLATFORMS)('beside an interceptor on %s', (platform) => {
  const row = (n: string) => `{"@id":1,"n":${n}}`;

  it.each<[string, (body: Json) => unknown, string]>([
    ["leaves the body alone, the database's text is sent", (body) => body, `{"result":${row('1.00')}}`],
    ['changes the data', (body) => ((body.result.n = 2), body), `{"result":${row('2')}}`],
    ['replaces the result', (body) => Object.assign(body, { result: 2 }), '{"result":2}'],
    ['adds to the body', (body) => Object.assign(body, { took: 2 }), `{"result":${row('1')},"took":2}`],
    ['copies the body', (body) => ({ ...body }), `{"result":${row('1')}}`],
    ['wraps the body', (body) => ({ data: body }), `{"data":{"result":${row('1')}}}`],
  ])('that %s', async (_, change, sent) => {
    const configure = (nest) => nest.useGlobalInterceptors({ intercept: (_, next) => next.handle().pipe(map(change)) });
    const app = await startApp(librarySetup({ platform, options: { functions }, configure }));
    const { text, type } = await app.post('query', { code: 'Shelf @id == 1 { n: exact() }' });
    expect([type, text]).toEqual(['application/json', sent]);
  });
});
