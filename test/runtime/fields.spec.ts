import { expect, it } from '@jest/globals';
import type { FieldDefinition } from 'fatcoach';
import { onlyOn } from '../support/index.js';
import { master, startSite, TEXT } from './site.js';

type Samples = Record<string, [FieldDefinition, unknown]>;

const AWKWARD = `it's "?" \\ $1; */ -- é`;

const SIMPLE: Samples = {
  line: [TEXT, AWKWARD],
  count: [{ type: 'integer' }, -7],
  big: [{ type: 'bigint' }, '9007199254740993'],
  price: [{ type: 'decimal', precision: 8, scale: 2 }, '12.50'],
  ratio: [{ type: 'float' }, 0.1],
  done: [{ type: 'boolean' }, true],
  state: [{ type: 'enum', values: ['new', 'in review'] }, 'in review'],
  token: [{ type: 'uuid' }, '123e4567-e89b-42d3-a456-426614174000'],
  day: [{ type: 'date' }, '2024-02-29'],
  hour: [{ type: 'time' }, '13:05:09'],
  moment: [{ type: 'datetime' }, '2024-02-29T13:05:09.123Z'],
  body: [{ type: 'text' }, AWKWARD],
};

function mapped<T>(samples: Samples, pick: (sample: Samples[string]) => T): Record<string, T> {
  return Object.fromEntries(Object.entries(samples).map(([name, sample]) => [name, pick(sample)]));
}

async function expectRoundTrip(samples: Samples): Promise<void> {
  const site = await startSite();
  const values = mapped(samples, ([, value]) => value);
  await site.define(
    master(
      'Thing',
      mapped(samples, ([field]) => field),
    ),
  );
  await site.create('Thing ?values', { values });
  expect(await site.query('Thing @id == 1 { * }')).toMatchObject(values);
}

it('stores a value of each type', async () => {
  await expectRoundTrip({ ...SIMPLE, file: [{ type: 'bytes' }, 'AAEC'], data: [{ type: 'json' }, { a: [1, null] }] });
});

onlyOn('postgresql', 'no other has such columns').it('stores lists and intervals', async () => {
  await expectRoundTrip({ tags: [{ type: 'text[]' }, ['a', 'b c']], marks: [{ type: 'integer[]' }, [3, 1]] });
  await expectRoundTrip({ wait: [{ type: 'interval' }, 'P1DT2H'] });
});

it('gives defaults to rows old and new, whatever text they and the descriptions hold', async () => {
  const site = await startSite();
  const name = { ...TEXT, description: `${AWKWARD};\n` };
  await site.define(master('Thing', { name }, { description: name.description }));
  await site.create('Thing { name: "old" }');
  const added = mapped(SIMPLE, ([field, value]) => ({ ...field, default: value }) as FieldDefinition);
  await site.define(master('Thing', { name, ...added }));
  await site.create('Thing { name: "new" }');
  await site.create('Thing [{ name: "one of two" }, { name: "own", line: "x", count: 1 }]');

  const defaults = mapped(SIMPLE, ([, value]) => value);
  expect(await site.query('Thing { * }')).toMatchObject([defaults, defaults, defaults, { line: 'x', count: 1 }]);
});

it('takes names that are keywords of SQL', async () => {
  const site = await startSite();
  await site.define(master('Select', { from: TEXT, table: TEXT }, { indexes: [['from', 'table']] }));
  await site.create('Select ?row', { row: { from: 'a', table: 'b' } });
  expect(await site.sql('select "from", "table" from fcm_select')).toEqual([{ from: 'a', table: 'b' }]);
});

it('holds rows to their types, their keys and what is required', async () => {
  const site = await startSite();
  const state = { type: 'enum', values: ['a', 'b'], default: 'a' } as const;
  await site.define(
    master('Page', { slug: { ...TEXT, unique: true }, title: TEXT, state }, { unique: [['title', 'state']] }),
  );
  await site.create('Page { slug: "s", title: "t" }');
  const codeOf = async (data: string): Promise<string> => (await site.fails.create(`Page ${data}`)).errorCode;
  expect(await codeOf('{ slug: "s", title: "u" }')).toBe('CONFLICT');
  expect(await codeOf('{ slug: "r", title: "t" }')).toBe('CONFLICT');
  expect(await codeOf('{ slug: "r" }')).toBe('INVALID_VALUE');
  expect(await codeOf('{ slug: "r", title: "u", state: "c" }')).toBe('INVALID_VALUE');
});

it('derives values from the context, and applies the rules of fields', async () => {
  const site = await startSite();
  const editor = { type: 'integer', derive: '$userId', onUpdate: true } as const;
  await site.define(master('Page', { editor, note: { ...TEXT, access: { read: 'editor == $userId', write: true } } }));
  await site.as({ userId: 1 }).create('Page { note: "a" }');
  await site.as({ userId: 2 }).update('Page @id == 1 { note: "b" }');
  expect(await site.as({ userId: 1 }).query('Page @id == 1 { editor, note }')).toMatchObject({ editor: 2, note: null });
  expect(await site.as({ userId: 2 }).query('Page @id == 1 { note }')).toMatchObject({ note: 'b' });
});
