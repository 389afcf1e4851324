import { randomUUID } from 'node:crypto';
import { expect, it } from '@jest/globals';
import { Collection, EntityManager, type EntityOptions, type Rel } from '@mikro-orm/core';
import { Entity, Filter, ManyToOne, OneToMany } from '@mikro-orm/decorators/legacy';
import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { Detail, Master, Owned } from 'fatcoach';
import { onlyOn, useApp, type TestApp } from '../support/index.js';
import { Id, Text } from './shorthand.js';

const { describe } = onlyOn('postgresql', 'uses schemas and row-level security');

const TENANTS = ['north', 'south'];
const ROLE = `tenant_${randomUUID().slice(0, 8)}`;

interface Isolation {
  readonly entity: EntityOptions<unknown>;
  readonly filtered?: boolean;
  /** What an app does to the request's entity manager. */
  enter(em: EntityManager, tenant: string): void;
  prepare?(app: TestApp): Promise<unknown>;
}

const ownRows = `tenant = current_setting('app.tenant')`;

const ISOLATIONS: Record<string, Isolation> = {
  'an ORM filter': { entity: {}, filtered: true, enter: (em, tenant) => em.setFilterParams('tenant', { tenant }) },
  'a schema per tenant': {
    entity: { schema: '*' },
    enter: (em, tenant) => (em.schema = tenant),
    async prepare({ orm }) {
      for (const schema of TENANTS) await orm.schema.create({ schema });
    },
  },
  'row-level security': {
    entity: { policies: [{ using: ownRows, check: ownRows }] },
    enter: (em, tenant) => em.setSessionContext({ role: ROLE, variables: { 'app.tenant': tenant } }),
    prepare: (app) =>
      app.sql(`create role ${ROLE};
        grant all on all tables in schema public to ${ROLE};
        grant all on all sequences in schema public to ${ROLE}`),
  },
};

describe.each(Object.entries(ISOLATIONS))('two tenants under %s', (_, isolation) => {
  const ByTenant = () => Filter({ name: 'tenant', cond: ({ tenant }) => ({ tenant }), default: isolation.filtered });

  @Master()
  @ByTenant()
  @Entity(isolation.entity as never)
  class Folder {
    @Id() id!: number;
    @Text() tenant!: string;
    @Owned() @OneToMany(() => Page, 'folder') pages = new Collection<Page>(this);
  }

  @Detail()
  @ByTenant()
  @Entity(isolation.entity as never)
  class Page {
    @Id() id!: number;
    @Text() tenant!: string;
    @Text({ default: '' }) note!: string;
    @ManyToOne(() => Folder) folder!: Rel<Folder>;
  }

  @Injectable()
  class TenantGuard implements CanActivate {
    constructor(@Inject(EntityManager) private readonly em: EntityManager) {}

    canActivate(context: ExecutionContext): boolean {
      isolation.enter(this.em.getContext(), context.switchToHttp().getRequest().headers.tenant);
      return true;
    }
  }

  const app = useApp({
    entities: [Folder, Page],
    options: { access: true, guards: [TenantGuard] },
    // One connection, so that both tenants meet whatever the other left on it.
    orm: { pool: { min: 1, max: 1 } },
    seed: (_em, started) => isolation.prepare?.(started),
  });
  const as = (tenant: string) => app.withHeaders({ tenant });

  it('alternate on one text, and never see or change a row of the other', async () => {
    for (const t of TENANTS) await as(t).create('Folder { tenant: ?t, pages: [{ tenant: ?t }] }', { t });

    for (const round of ['a', 'b', 'c', 'd']) {
      for (const tenant of TENANTS) {
        const note = `${tenant} ${round}`;
        const code = 'Folder with total { tenant, pages { tenant, note }, all: count(Page) }';
        const page = { '@id': expect.any(Number), tenant, note };
        expect(await as(tenant).update('Page | true | { note: ?note }', { note })).toEqual({ count: 1 });
        expect(await as(tenant).query(code)).toEqual({
          items: [{ '@id': expect.any(Number), tenant, pages: [page], all: 1 }],
          total: 1,
        });
      }
    }

    expect(await as('north').delete('Folder | true |')).toEqual({ count: 1 });
    const answers = await Promise.all([...TENANTS, ...TENANTS].map((t) => as(t).query('Page { note }')));
    expect(answers.map((pages) => pages.map((page: Page) => page.note))).toEqual([[], ['south d'], [], ['south d']]);
  });
});
