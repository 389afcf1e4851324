import { createClient } from 'fatcoach/client';
import { typeOf } from './same.js';

const client = createClient({ url: '/fc' });
declare const madeAtRunTime: string;

typeOf(await client.query('Book { title }')).is<{ '@id': number; title: string }[]>();
typeOf(await client.query('Book @id == ?id { title }', { id: 1 })).is<{ '@id': number; title: string } | null>();
typeOf(await client.delete('Book @id == ?id', { id: 1 }, { idempotencyKey: 'k' })).is<{ '@id': number }>();
typeOf(await client.op('longest', { top: 3 })).is<[{ '@id': number }[]]>();
typeOf(await client.dryRun({ op: 'longest' }, { top: 3 })).is<[{ '@id': number }[]]>();
typeOf(await client.dryRun('delete Book @id == ?id', { id: 1 })).is<[{ '@id': number }]>();
typeOf(await client.export('Book { title }')).is<Response>();
typeOf(await client.export({ op: 'longest' }, { top: 3 }, { format: 'ndjson', primary: true })).is<Response>();
typeOf(await client.query(madeAtRunTime, { any: 1 })).is<unknown>();
typeOf(await client.query(`Book { ${madeAtRunTime} }`)).is<unknown>();
await client.query('Book | ?where | sort ?order { @id }', { where: { pages: { $gt: 1 } }, order: ['title desc'] });

for await (const page of client.pages('Book limit ?size after ?cursor with cursors { @id }', { size: 5 })) {
  typeOf(page.items).is<{ '@id': number }[]>();
}

client.live('Book { title }', undefined, { onResult: (rows) => typeOf(rows).is<{ '@id': number; title: string }[]>() });
client.live({ op: 'longest' }, { top: 3 }, { onResult: (result) => typeOf(result).is<[{ '@id': number }[]]>() });
client.live(madeAtRunTime, { any: 1 }, { onResult: (result) => typeOf(result).is<unknown>() });
const titles = client.from('Book').select('title');
titles.live({ onResult: (rows) => typeOf(rows).is<{ '@id': number; title: string }[]>() });

// @ts-expect-error a wrong field
client.live('Book { titel }', {}, { onResult: () => {} });
// @ts-expect-error no arguments
client.live('Book @id == ?id { title }', undefined, { onResult: () => {} });
// @ts-expect-error an argument of the wrong type
client.live({ op: 'longest' }, { top: '3' }, { onResult: () => {} });
// @ts-expect-error a wrong field
await client.query('Book { titel }');
// @ts-expect-error a text that has no types
await client.query('Book { pages }');
// @ts-expect-error a text of another verb
await client.update('Book @id == ?id', { id: 1 });
// @ts-expect-error no arguments
await client.query('Book @id == ?id { title }');
// @ts-expect-error a missing argument
await client.query('Book @id == ?id { title }', {});
// @ts-expect-error an argument of the wrong type
await client.query('Book @id == ?id { title }', { id: true });
// @ts-expect-error a wrong field in a filter
await client.query('Book | ?where | sort ?order { @id }', { where: { page: 1 }, order: [] });
// @ts-expect-error no such operation
await client.op('shortest');
// @ts-expect-error no such operation
await client.dryRun({ op: 'shortest' });
// @ts-expect-error an argument of the wrong type
await client.dryRun({ op: 'longest' }, { top: '3' });
// @ts-expect-error a missing argument
await client.dryRun('delete Book @id == ?id');
// @ts-expect-error a wrong field
await client.export('Book { titel }');
// @ts-expect-error a missing argument
await client.export('Book | ?where | sort ?order { @id }', { order: [] });
// @ts-expect-error an argument of the wrong type
await client.export({ op: 'longest' }, { top: '3' });
// @ts-expect-error no such format
await client.export('Book { title }', {}, { format: 'xlsx' });
// @ts-expect-error only the cursor is supplied
client.pages('Book limit ?size after ?cursor with cursors { @id }');
