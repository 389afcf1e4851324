import { expect, it } from '@jest/globals';
import { Entity, ManyToOne, PrimaryKey } from '@mikro-orm/decorators/legacy';
import { Linked, Master } from 'fatcoach';
import { byEngine } from '../support/engines.js';
import { trustedScript, useApp } from '../support/index.js';
import { Id, Maybe } from './shorthand.js';

const BYTES = { type: 'blob', ...byEngine({}, { mysql: { columnType: 'varbinary(16)' } }) };

@Master()
@Entity()
class Token {
  @PrimaryKey(BYTES) id!: Buffer;
  @Maybe('integer') uses?: number;
}

@Master()
@Entity()
class Chunk {
  @PrimaryKey(BYTES) digest!: Buffer;
  @PrimaryKey({ type: 'integer', autoincrement: false }) part!: number;
  @Maybe('integer') uses?: number;
}

@Master()
@Entity()
class Route {
  @PrimaryKey({ type: 'string' }) start!: string;
  @PrimaryKey({ type: 'string' }) end!: string;
  @Maybe('integer') uses?: number;
}

@Master()
@Entity()
class Grant {
  @Id() id!: number;
  @Linked() @ManyToOne(() => Token) token!: Token;
}

// Neither is UTF-8.
const [LOW, HIGH] = ['/gE=', '/wE='];

const app = useApp({
  entities: [Token, Chunk, Route, Grant],
  options: { access: true },
  seed: trustedScript(`create Token { id: "${LOW}", uses: 1 } create Token { id: "${HIGH}", uses: 2 }
   create Chunk [{ digest: "${LOW}", part: 1, uses: 1 }, { digest: "${HIGH}", part: 1, uses: 2 }]
   create Route { start: "a~", end: "b", uses: 1 } create Route { start: "a", end: "~b", uses: 2 }`),
  resetEach: true,
});

const usesOf = async (entity: string): Promise<number[]> =>
  (await app.query(`${entity} sort uses { uses }`)).map(({ uses }: { uses: number }) => uses);

it('writes rows with bytes in a composite key', async () => {
  await app.update('Chunk | true | { uses: uses * 10 }');
  expect(await usesOf('Chunk')).toEqual([10, 20]);
  await app.delete('Chunk | true |');
  expect(await usesOf('Chunk')).toEqual([]);
});

it.each(['Token', 'Route'])(
  'writes rows of %s whose keys hash alike one at a time, and never the wrong one',
  async (entity) => {
    expect((await app.fails.update(`${entity} | true | { uses: uses * 10 }`)).errorCode).toBe('CONFLICT');
    expect((await app.fails.delete(`${entity} | true |`)).errorCode).toBe('CONFLICT');
    await app.run(`update ${entity} | uses == 2 | { uses: 20 } delete ${entity} | uses == 1 |`);
    expect(await usesOf(entity)).toEqual([20]);
  },
);

it('creates and upserts rows whose keys hash alike together', async () => {
  await app.create('Route [{ start: "p~", end: "q", uses: 3 }, { start: "p", end: "~q", uses: 4 }]');
  await app.create('Route { start: "x~", end: "y", uses: 5 }');
  await app.run('upsert Route by start, end [{ start: "x", end: "~y", uses: 6 }, { start: "x~", end: "y", uses: 7 }]');
  expect(await app.query('Route | start not in ["a", "a~"] | sort uses { start, end, uses }')).toMatchObject([
    { start: 'p~', end: 'q', uses: 3 },
    { start: 'p', end: '~q', uses: 4 },
    { start: 'x', end: '~y', uses: 6 },
    { start: 'x~', end: 'y', uses: 7 },
  ]);
});

it('never links to the wrong one', async () => {
  const grants = [{ token: LOW }, { token: HIGH }];
  expect((await app.fails.create('Grant ?grants', { grants })).errorCode).toBe('CONFLICT');
  for (const grant of grants) await app.create('Grant ?grant', { grant });
  expect(await app.query('Grant { token }')).toMatchObject(grants);
});
