import { expect, it } from '@jest/globals';
import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Master } from 'fatcoach';
import { useApp } from '../support/index.js';

@Master()
@Entity()
class Upload {
  @PrimaryKey() id!: number;
  @Property() name!: string;
  @Property({ type: 'bigint' }) size!: bigint;
  @Property({ type: 'blob' }) digest!: Buffer;
}

const app = useApp({ entities: [Upload], options: { access: true, explain: true } });

async function valuesOf(filter: string, args: object): Promise<unknown[]> {
  const { body } = await app.post('explain', { code: `query Upload | ${filter} | { name }`, args });
  expect(body).toEqual({ result: [expect.anything()] });
  return body.result[0].values;
}

it('gives the bound values in the order of their placeholders', async () => {
  const values = await valuesOf('name > ?from and name < "m"', { from: 'b' });
  expect(values.filter((value) => typeof value === 'string')).toEqual(['b', 'm']);
});

it('gives a bigint with all its digits', async () => {
  expect(await valuesOf('size == ?size', { size: '9007199254740993' })).toContain('9007199254740993');
});

it('gives bytes in hexadecimal', async () => {
  expect(await valuesOf('digest == ?digest', { digest: 'AQL/' })).toContainEqual(expect.stringContaining('0102ff'));
});
