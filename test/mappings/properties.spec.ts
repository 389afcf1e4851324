import { expect, it } from '@jest/globals';
import { Collection, EntitySchema, quote, type Rel } from '@mikro-orm/core';
import { Entity, Formula, ManyToOne, OneToMany, Property } from '@mikro-orm/decorators/legacy';
import { Injectable } from '@nestjs/common';
import { Computed, defineMarks, Linked, Master } from 'fatcoach';
import { onlyOn, useApp } from '../support/index.js';
import { expectAsOrm } from './oracle.js';
import { Id, idsOf, Maybe, Text } from './shorthand.js';

const { describe } = onlyOn(['postgresql', 'sqlite', 'mysql'], 'has a generated column in a syntax that MariaDB lacks');

@Injectable()
class StockResolver {
  readonly calls: string[][] = [];

  async resolve(rows: { title: string }[], context: { unit?: string }): Promise<string[]> {
    this.calls.push(rows.map(({ title }) => title));
    return rows.map(({ title }) => `${title.length} ${context.unit}`);
  }
}

@Master()
@Entity({ tableName: 'select' })
class Rack {
  @Id() id!: number;
  @Maybe('string', { fieldName: 'from' }) sort?: string;
  @Maybe('string', { fieldName: 'Mixed "Case"' }) null?: string;
  @Formula((columns) => `(select count(*) from tome t where t.rack_id = ${columns.id})`, { type: 'integer' })
  size!: number;
  @Linked() @OneToMany(() => Tome, 'rack') tomes = new Collection<Tome>(this);
  @Linked()
  @ManyToOne(() => Tome, { through: () => Tome, orderBy: { title: 'desc' }, nullable: true })
  last?: Rel<Tome>;
}

@Master()
@Entity()
class Tome {
  @Id() id!: number;
  @Text() title!: string;
  @Property({ type: 'datetime' }) printed!: Date;
  @Maybe('text', { lazy: true }) blurb?: string;
  @Maybe('string', { hidden: true }) vault?: string;
  @Maybe('string', { accessor: 'isbn' }) private _isbn?: string;
  @Maybe('integer', { generated: '(length(title)) stored' }) letters?: number;
  @Formula((columns) => quote`upper(${columns.title})`, { type: 'string' }) shout!: string;
  @Maybe('string', { persist: false }) scratch?: string;
  @Linked() @ManyToOne(() => Rack) rack!: Rel<Rack>;
  @Computed({ type: 'string', needs: ['title'], resolver: StockResolver }) stock!: string;

  get isbn(): string | undefined {
    return this._isbn;
  }

  set isbn(value: string | undefined) {
    this._isbn = value?.replaceAll('-', '');
  }

  @Computed({ type: 'integer', needs: ['printed'] })
  @Property({ type: 'integer', persist: false })
  get year(): number {
    return this.printed.getUTCFullYear();
  }

  @Computed({ type: 'string', needs: ['title', 'vault', 'year'] })
  @Property({ type: 'string', persist: false })
  get citation(): string {
    return `${this.title} (${this.year})${this.vault ? ', locked' : ''}`;
  }
}

const COLUMNS = Array.from({ length: 300 }, (_, n) => `${'aVeryLongName'.repeat(6)}${n}`);
const Sheet = new EntitySchema<Record<string, unknown>>({
  name: 'Sheet',
  properties: {
    id: { type: 'integer', primary: true },
    next: { kind: 'm:1', entity: (): never => Sheet as never, nullable: true },
    ...Object.fromEntries(COLUMNS.map((name, n) => [name, { type: 'integer', fieldName: `n${n}`, default: n }])),
  },
});
const marks = [defineMarks(Sheet, { role: 'master', properties: { next: { relation: 'linked' } } })];

const app = useApp({
  entities: [Rack, Tome, Sheet],
  providers: [StockResolver],
  options: { access: true, marks },
  seed: (em) => {
    const rack = em.create(Rack, { sort: 'a', null: 'b' } as never);
    const printed = new Date('1990-12-31T23:00:00Z');
    em.create(Tome, { title: 'Atlas', printed, blurb: 'maps', vault: 'v', isbn: '12', rack } as never);
    em.create(Tome, { title: 'Ode', printed, rack } as never);
    em.create(Sheet, { next: em.create(Sheet, {}) });
  },
});

describe('formulas, generated columns, accessors and getters', () => {
  const fields = ['title', 'isbn', 'letters', 'shout', 'year', 'citation'];

  it('read as the ORM serializes them, at the root and nested', async () => {
    const [atlas] = await expectAsOrm(app, Tome, [...fields, { rack: ['sort', 'null'] }]);
    expect(atlas).toMatchObject({ isbn: '12', letters: 5, shout: 'ATLAS', citation: 'Atlas (1990), locked' });
    await expectAsOrm(app, Rack, ['sort', 'null', { tomes: fields }]);
  });

  it('follow a relation that a formula makes', async () => {
    await expectAsOrm(app, Tome, [{ rack: [{ last: ['title'] }] }]);
    expect(await app.query('Rack | last.title == "Ode" | { last }')).toEqual([{ '@id': 1, last: 2 }]);
    expect(await app.fails.update('Rack @id == 1 { last: 1 }')).toMatchObject({ errorCode: 'INVALID_VALUE' });
  });

  it('filter and sort by a formula', async () => {
    expect(await app.query('Tome | rack.size == 2 | sort shout desc { n: rack.size }')).toEqual([
      { '@id': 2, n: 2 },
      { '@id': 1, n: 2 },
    ]);
  });

  it('leave lazy, hidden, computed and unstored properties out of *', async () => {
    const row = await app.query('Tome @id == 1 { * }');
    expect(Object.keys(row).sort()).toEqual(['@id', 'isbn', 'letters', 'printed', 'shout', 'title']);
    expect(await app.query('Rack @id == 1 { blurbs: tomes.blurb }')).toEqual({ '@id': 1, blurbs: ['maps', null] });
    for (const name of ['vault', 'scratch', '_isbn']) {
      expect(await app.fails.query(`Tome { ${name} }`)).toMatchObject({ errorCode: 'UNKNOWN_NAME' });
    }
  });

  it('call a resolver once, with the rows of every depth', async () => {
    const answer = await app.as({ unit: 'left' }).query('Tome limit 1 { stock, rack { tomes offset 1 { stock } } }');
    expect(answer).toEqual([{ '@id': 1, stock: '5 left', rack: { '@id': 1, tomes: [{ '@id': 2, stock: '3 left' }] } }]);
    expect(app.nest.get(StockResolver).calls.map((titles) => titles.sort())).toEqual([['Atlas', 'Ode']]);
  });

  it('write through a setter, and refuse input for what the server makes', async () => {
    const data = 'title: "Epic", printed: #2000-01-01, rack: 1, isbn: "3-4", blurb: "long"';
    expect(await app.create(`Tome { ${data} } returning { isbn, letters }`)).toEqual({
      '@id': 3,
      isbn: '34',
      letters: 4,
    });
    expect(await app.update('Tome @id == 3 { isbn: "5-6", blurb: "short" } returning { isbn, blurb }')).toEqual({
      '@id': 3,
      isbn: '56',
      blurb: 'short',
    });
    const { issues = [] } = await app.fails.update('Tome @id == 3 { letters: 1, shout: "x", year: 1 }');
    expect(issues.map(({ path }) => path)).toEqual(['letters', 'shout', 'year']);
  });
});

describe('reserved words, long names and wide rows', () => {
  it('read as in the ORM, at the root and nested', async () => {
    await expectAsOrm(app, Sheet.meta.class, [...COLUMNS, { next: COLUMNS }]);
  });

  it('are written', async () => {
    await app.run(`update Rack @id == 1 { sort: "c", \`null\`: "d" } update Sheet @id == 2 { ${COLUMNS[299]}: -1 }`);
    expect(idsOf(await app.query('Rack | `sort` == "c" and `null` == "d" | { @id }'))).toEqual([1]);
    expect(await app.sql('select n299 from sheet order by id')).toEqual([{ n299: 299 }, { n299: -1 }]);
  });
});
