import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { Inject, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { WriteListener } from 'fatcoach';
import { LINKED, mark, markPart, serve, table } from '../../access/define.js';
import type { Json } from '../../support/index.js';
import { listening, recorder } from './listening.js';
import { entries, provider, serveTracker, statementsOf } from './tracker.js';

const ticket = (id?: number) => ({ entity: 'Ticket', id });

describe('a listener hears', () => {
  it('a create with what was given before it, and with what was stored after it', async () => {
    const { heard, methods } = recorder();
    const { app } = await listening(() => methods);
    await app.create('Ticket { owner: "cy", labels: [2], steps: [{ hours: 1 }] }');
    const links = { labels: { added: [2], removed: [] } };
    expect(heard.beforeWrite).toEqual([
      [
        { action: 'create', ...ticket(), master: ticket(), after: { owner: 'cy' }, links },
        { action: 'create', entity: 'Step', master: ticket(), after: { hours: 1 }, links: {} },
      ],
    ]);
    expect(heard.afterWrite).toEqual([
      [
        {
          action: 'create',
          ...ticket(4),
          master: ticket(4),
          after: { id: 4, owner: 'cy', state: 'open', code: null, version: 1 },
          links,
        },
        {
          action: 'create',
          entity: 'Step',
          id: 5,
          master: ticket(4),
          after: { id: 5, hours: 1, ticket: 4 },
          links: {},
        },
      ],
    ]);
    expect(heard.afterCommit).toEqual(heard.afterWrite);
  });

  it('only what differs in an update, and nothing where nothing does', async () => {
    const { heard, methods } = recorder();
    const { app } = await listening(() => methods);
    await app.run(
      'update Ticket @id == 1 { owner: "ann", labels: @add 1 } update Step @id == 1 { hours: 2 } update Label @id == 1 { name: "x" }',
    );
    expect(heard).toEqual({ beforeWrite: [], afterWrite: [], afterCommit: [] });

    await app.run(
      'update Ticket | @id < 3 | { state: "done" } update Step @id == 1 { @parent: 2 } update Label @id == 1 { tickets: [2] }',
    );
    const update = (id: number, more: object) => ({
      action: 'update',
      ...ticket(id),
      master: ticket(id),
      before: {},
      after: {},
      links: {},
      ...more,
    });
    const moved = { ...update(2, { before: { ticket: 1 }, after: { ticket: 2 } }), entity: 'Step', id: 1 };
    expect(heard.beforeWrite!.slice(0, 2)).toEqual([
      [update(1, { before: { state: 'open' }, after: { state: 'done' } })],
      [moved],
    ]);
    expect(heard.afterWrite![0]).toMatchObject([
      { before: { state: 'open' }, after: { state: 'done', version: expect.any(Number) } },
    ]);
    expect(heard.afterWrite![1]).toEqual([moved]);
    expect(heard.afterWrite![2]!.map(({ id, links }) => [id, links.labels]).sort()).toEqual([
      [1, { added: [], removed: [1] }],
      [2, { added: [1], removed: [] }],
    ]);
    expect(heard.afterCommit).toEqual([heard.afterWrite!.flat()]);
  });

  it('a delete with its details and links', async () => {
    const { heard, methods } = recorder();
    const { fc } = await listening(() => methods);
    await fc.trusted.delete('Ticket @id == 1');
    expect(heard.afterWrite).toEqual([
      [
        {
          action: 'delete',
          ...ticket(1),
          master: ticket(1),
          before: { id: 1, owner: 'ann', state: 'open', code: null, version: 1 },
          links: { labels: { added: [], removed: [1] } },
        },
        {
          action: 'delete',
          entity: 'Step',
          id: 1,
          master: ticket(1),
          before: { id: 1, hours: 2, ticket: 1 },
          links: {},
        },
      ],
    ]);
    expect(heard.beforeWrite).toEqual(heard.afterWrite);
  });

  it('hidden values in their JSON forms, what hooks did, subclasses and cascades', async () => {
    const Spot = table('Spot', { city: p.string(), pin: p.string().hidden().default('0') }, { embeddable: true });
    const Shelf = table('Shelf', {});
    const Item = table(
      'Item',
      {
        kind: p.string(),
        secret: p.string().hidden().default('s'),
        price: p
          .decimal()
          .precision(6)
          .scale(2)
          .serializer(() => 'shown'),
        at: p.datetime().nullable(),
        spot: () => p.embedded(Spot),
        shelf: () => p.manyToOne(Shelf).deleteRule('cascade'),
      },
      {
        discriminatorColumn: 'kind',
        discriminatorValue: 'item',
        hooks: { beforeUpdate: [({ entity }: Json) => void (entity.at = new Date(1000))] },
      },
    );
    const Book = table('Book', {}, { extends: Item, discriminatorValue: 'book' });
    const { heard, methods } = recorder();
    const app = await serve(
      [mark(Shelf), mark(Item, { shelf: LINKED, price: { access: { read: false, write: true } } }), markPart(Book)],
      {
        unmarked: [Spot],
        providers: [provider(WriteListener(Book), methods)],
        options: { limits: { resultBytes: 150 } },
      },
    );
    await app.run(
      'create Shelf {} create Item { price: 1, spot: { city: "A" }, shelf: 1 } create Book { price: 1, spot: { city: "A" }, shelf: 1 }',
    );
    await app.run('update Item | true | { price: 1.0, spot: { city: "B" } } delete Shelf @id == 1');
    const [spot, at] = [{ city: 'B', pin: '0' }, '1970-01-01T00:00:01.000Z'];
    expect(heard.beforeWrite![1]).toEqual([
      expect.objectContaining({ before: { spot: { ...spot, city: 'A' } }, after: { spot } }),
    ]);
    expect(
      heard.afterWrite!.flat().map(({ entity, action, before, after }) => [entity, action, after ?? before]),
    ).toEqual([
      ['Book', 'create', expect.objectContaining({ secret: 's', price: '1.00' })],
      ['Book', 'update', { spot, at }],
      ['Book', 'delete', { id: 2, kind: 'book', secret: 's', price: '1.00', at, spot, shelf: 1 }],
    ]);
  });

  it('a list of 1,000 rows for two more statements, and other islands for none', async () => {
    const counts: number[] = [];
    for (const target of [undefined, 'Entry', 'Ticket']) {
      const { app } = await serveTracker({
        seed: undefined,
        providers: () => (target ? [provider(WriteListener(target), recorder().methods)] : []),
      });
      await app.create('Ticket ?rows', { rows: Array(1_000).fill({ owner: 'a' }) });
      app.takeSql();
      await app.update('Ticket | true | { code: 1 }');
      counts.push(statementsOf(app).length);
    }
    expect(counts.map((count) => count - counts[0]!)).toEqual([0, 0, 2]);
  });

  it('with the request, where it is request-scoped', async () => {
    const Scoped = provider(
      WriteListener('Ticket'),
      {
        afterWrite(this: Json, { trusted }: Json) {
          return trusted.create('Entry { text: ?text }', { text: this.request.headers['x-note'] });
        },
      },
      'Scoped',
      { scope: Scope.REQUEST },
    );
    Inject(REQUEST)(Scoped.prototype, 'request');
    const { app } = await serveTracker({ providers: () => [Scoped] });
    for (const note of ['one', 'two']) await app.withHeaders({ 'x-note': note }).create('Ticket { owner: "a" }');
    expect(await entries(app)).toEqual(['one', 'two']);
  });
});
