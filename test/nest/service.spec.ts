import { beforeAll, describe, expect, it } from '@jest/globals';
import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Controller, Get, NotFoundException, Query, Req, type ExecutionContext } from '@nestjs/common';
import { FcService, getInstruction, Master } from 'fatcoach';
import supertest from 'supertest';
import { useApp } from '../support/index.js';
import { Book, labelsIn, librarySetup, PUBLIC_SHELVES, Shelf } from './model.js';

@Master()
@Entity()
class Scan {
  @PrimaryKey() id!: number;
  @Property({ type: 'datetime', nullable: true }) takenAt?: Date;
  @Property({ type: 'bigint', nullable: true }) serial?: bigint;
  @Property({ type: 'blob', nullable: true }) image?: Buffer;
}

@Controller()
class ReportController {
  constructor(private readonly fc: FcService) {}

  @Get('report')
  async report(@Req() request: object, @Query('code') code: string): Promise<unknown> {
    await this.fc.as(request).query('Shelf { label }');
    return this.fc.as(request).query(code);
  }
}

describe('FcService', () => {
  let fc: FcService;
  let contexts = 0;

  const noBooks = { canActivate: (context: ExecutionContext) => getInstruction(context).entity !== 'Book' };
  const context = (request: { headers: Record<string, string> }) => (contexts++, { user: request.headers['x-user'] });
  const app = useApp(
    librarySetup({
      entities: [Shelf, Book, Scan],
      controllers: [ReportController],
      options: {
        path: false,
        onlyOperations: true,
        context,
        instructionGuards: [noBooks],
        operations: { all: 'query Shelf { label }' },
      },
    }),
  );
  beforeAll(() => {
    fc = app.nest.get(FcService);
  });

  const report = (code: string) => supertest(app.url).get('/report').query({ code });

  it('is there when no route is mounted', async () => {
    expect((await app.post('query', { code: 'Shelf { label }' })).status).toBe(404);
    expect(await fc.trusted.op('all')).toEqual([[...PUBLIC_SHELVES, { '@id': 2, label: 'study' }]]);
  });

  it("applies a request's rules, with one context for all its calls", async () => {
    contexts = 0;
    expect((await report('Shelf { label }')).body).toEqual(PUBLIC_SHELVES);
    expect((await report('Shelf { label }').set('x-user', 'u1')).body).toHaveLength(2);
    expect(contexts).toBe(2);
  });

  it("applies instruction guards, and its refusal becomes the route's answer", async () => {
    expect((await report('Book { title }')).body).toMatchObject({ statusCode: 403, errorCode: 'FORBIDDEN' });
    expect(await fc.trusted.query('Book { title }')).toHaveLength(2);
  });

  it("throws Nest's exceptions, with the code", async () => {
    const error = await fc.trusted.delete('Shelf @id == 99').catch((thrown: unknown) => thrown);
    expect(error).toBeInstanceOf(NotFoundException);
    expect(error).toMatchObject({ errorCode: 'NOT_FOUND' });
  });

  it('has each verb', async () => {
    const { '@id': id } = await fc.trusted.create('Shelf { label: "attic" }');
    await fc.trusted.upsert('Shelf by label { label: "attic", owner: "u2" }');
    await fc.trusted.update('Shelf | owner == "u2" | { label: "loft" }');
    expect(await labelsIn(app)).toContain('loft');
    expect(await fc.trusted.run('delete Shelf @id == ?id', { id })).toEqual([{ '@id': id }]);
  });

  it("joins the caller's transaction", async () => {
    const work = app.em().transactional(async (em) => {
      em.create(Shelf, { label: 'by the ORM' });
      await fc.trusted.create('Shelf { label: "by the language" }');
      expect(await fc.trusted.query('Shelf | startsWith(label, "by the") | {}')).toHaveLength(2);
      throw new Error('changed my mind');
    });
    await expect(work).rejects.toThrow('changed my mind');
    expect(await labelsIn(app)).toEqual(['hall', 'study']);
  });

  it('takes dates, bigints and buffers as arguments', async () => {
    const scan = { takenAt: new Date('2024-02-29T23:30:00Z'), serial: 2n ** 60n + 1n, image: Buffer.from('png') };
    expect(await fc.trusted.create('Scan ?scan returning { * }', { scan })).toEqual({
      '@id': 1,
      takenAt: '2024-02-29T23:30:00.000Z',
      serial: '1152921504606846977',
      image: 'cG5n',
    });
  });

  it.each([{ serial: NaN }, { takenAt: new Date('never') }])('does not take %p for null', async (scan) => {
    await expect(fc.trusted.create('Scan ?scan', { scan })).rejects.toMatchObject({ errorCode: 'INVALID_VALUE' });
  });
});
