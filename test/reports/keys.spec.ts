import { p } from '@mikro-orm/core';
import { describe, expect, it } from '@jest/globals';
import { FcService } from 'fatcoach';
import { LINKED, mark, modelSetup, table } from '../access/define.js';
import { useApp, type Json } from '../support/index.js';

const uuid = (n: number) => `00000000-0000-4000-8000-00000000000${n}`;

describe.each<[string, () => Json, (n: number) => unknown]>([
  ['a uuid', () => p.uuid(), uuid],
  ['texts of several lengths', () => p.string().length(20), (n) => 'é'.repeat(n)],
  ['a big integer', () => p.bigint('string'), (n) => `90071992547409${n}`],
])('rows whose key is %s', (_, keyType, key) => {
  const Task: Json = table(
    'Task',
    {
      code: keyType().primary().autoincrement(false),
      n: p.integer(),
      after: () => p.manyToOne(Task).nullable(),
      then: () => p.oneToMany(Task).mappedBy('after'),
      twin: () => p.oneToOne(Task).owner().nullable().inversedBy('twinOf'),
      twinOf: () => p.oneToOne(Task).mappedBy('twin').nullable(),
      needs: () => p.manyToMany(Task).owner(),
    },
    { keyed: true },
  );
  const links = { after: LINKED, then: LINKED, twin: LINKED, twinOf: LINKED, needs: LINKED };
  const access = { read: true, create: true, update: 'n > 0 or none(deep(after), n == 2)' };
  const app = useApp(
    modelSetup([mark(Task, links, { access })], {
      async seed(_em, started) {
        await started.create('Task ?rows', { rows: [1, 2, 3].map((n) => ({ code: key(n), n })) });
        for (const n of [1, 2, 3]) {
          const next = key((n % 3) + 1);
          await started.update('Task @id == ?id { after: ?next, twin: ?next, needs: [?next] }', { id: key(n), next });
        }
      },
    }),
  );

  it.each([
    ['after', [2, 3, 1]],
    ['then', [3, 2, 1]],
    ['twin', [2, 3, 1]],
    ['twinOf', [3, 2, 1]],
    ['needs', [2, 3, 1]],
  ])('are walked round a cycle of %s', async (step, order) => {
    const [first] = await app.query(
      `Task | some(deep(${step}), n == 1) | sort n limit 1 { all: deep(${step}) sort @depth { n } }`,
    );
    expect(first.all).toEqual(order.map((n) => ({ '@id': key(n), n })));
  });

  it('are facets', async () => {
    const groups = await app.query('Task group t: deep(needs, 2) { t, n: count(), d: countDistinct(then) }');
    expect(groups).toEqual([1, 2, 3].map((n) => ({ t: key(n), n: 2, d: 2 })));
  });

  it("are walked by a write's filter, rule, value and answer, inside a transaction of the app's", async () => {
    const text = `update Task | count(deep(needs)) == 3 and some(deep(then), n == 1) and n == 3 | { n: -max(deep(needs).@depth) }
      returning { n }`;
    const run = (code: string) => app.em().transactional(() => app.nest.get(FcService).withContext({}).run(code));
    await expect(run(text)).rejects.toMatchObject({ status: 403 });
    const [[row]] = (await run(
      text.replace('-max', '2 * max').replace('{ n }', '{ n, sum: sum(deep(after).n) }'),
    )) as Json;
    expect(row).toMatchObject({ n: 6, sum: 9 });
  });
});
