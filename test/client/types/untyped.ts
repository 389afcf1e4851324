import { createClient } from 'fatcoach/client';
import { typeOf } from './same.js';

// Until types are generated, every text and name is let through.
const client = createClient({ url: '/fc' });

typeOf(await client.query('Anything { at, all }', { given: 1 })).is<unknown>();
typeOf(await client.op('any')).is<unknown>();
typeOf(await client.dryRun({ op: 'any' }, { given: 1 })).is<unknown>();
typeOf(await client.dryRun('delete Anything | true |')).is<unknown>();
typeOf(await client.export('Anything { at }', { given: 1 })).is<Response>();
typeOf(await client.export({ op: 'any' })).is<Response>();

const query = client.from('Anything').where({ at: 1 }).sort('all desc').select('at');
const row = await query.include('others', (others) => others.limit(1)).one();
typeOf(row?.at).is<unknown>();

await client.entity('Anything').insert({ at: 1 });
await client.entity('Anything').link(1, 'others', [2]);
await client.entity('Anything').unlink(1, 'other', 2);
