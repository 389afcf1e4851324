import { expect, it } from '@jest/globals';
import { MikroORM } from '@mikro-orm/core';
import type { SqlEntityManager } from '@mikro-orm/sql';
import type { NextFunction, Request, Response } from 'express';
import { master, startSite, TEXT } from '../../runtime/site.js';
import { until } from '../../support/activity.js';
import { startApp } from '../../support/index.js';
import { begin, csv, ndjson } from './download.js';
import { LARGE, librarySetup, untilNoStatement } from './library.js';

it("an export joins a transaction that the app's middleware has opened, and leaves it usable", async () => {
  const outcomes: unknown[] = [];
  const app = await startApp(
    librarySetup({
      orm: { registerRequestContext: false } as object,
      configure(nest) {
        nest.use((_request: Request, response: Response, next: NextFunction) => {
          const work = async (em: SqlEntityManager): Promise<unknown> => {
            await em.execute('update copy set no = no + 1 where id = 1');
            await new Promise((resolve) => (response.on('close', resolve), next()));
            return em.execute('select no from copy where id = 1');
          };
          void (nest.get(MikroORM).em.fork() as SqlEntityManager)
            .transactional(work)
            .catch((error: unknown) => error)
            .then((outcome) => outcomes.push(outcome));
        });
      },
    }),
  );
  expect(await ndjson(app, 'Copy limit 1 { no }')).toEqual([{ '@id': 1, no: 2 }]);
  await until(() => outcomes.length === 1);
  expect(outcomes).toEqual([[{ no: 2 }]]);

  (await begin(app, LARGE)).leave();
  await until(() => outcomes.length === 2);
  await untilNoStatement(app);
  expect(await ndjson(app, 'Copy | @id == 2 | { no }')).toEqual([{ '@id': 2, no: 2 }]);
});

it('an entity that was defined at run time is exported, also by an instance that has not heard of it', async () => {
  const site = await startSite({ export: true });
  const other = await site.another({ export: true });
  await site.define(master('Poem', { title: TEXT }));
  await site.create('Poem { title: "Ode" }');
  for (const instance of [site, other]) expect(await csv(instance, 'Poem { title }')).toEqual([['title'], ['Ode']]);
});
