import type {
  Id,
  Identified,
  Related,
  Relation,
  RelationName,
  Selectable,
  Selected,
  SortKey,
  Target,
  Where,
} from './entity-types.js';
import type { LiveHandlers, StartLive } from './live/start.js';
import { pages, type Page, type PagesOptions } from './pages.js';
import {
  clausesText,
  filterText,
  NO_PARTS,
  quote,
  request,
  selectionText,
  type Bind,
  type Parts,
  type Request,
} from './query-text.js';
import type { RequestOptions, Send } from './transport.js';

type Flat<T> = { [K in keyof T]: T[K] } & {};

/** A row with the fields `Names` (or `*`, where none was chosen) and the relations `Included`. */
export type Row<E, Names = never, Included = unknown> = Flat<
  Identified<E> & Selected<E, [Names] extends [never] ? '*' : Names> & Included
>;

/** A filter on a reference gives null where it fails. */
type Nullable<E, R, Filtered> = Relation<E, R>['nullable'] | Filtered;

/** A query put together step by step. Each step gives a new builder and leaves this one as it is. */
export class QueryBuilder<E, Names = never, Included = unknown, Filtered extends boolean = false> {
  constructor(
    private readonly send: Send,
    private readonly startLive: StartLive,
    private readonly entity: string,
    private readonly parts: Parts = NO_PARTS,
  ) {}

  /** Adds a condition: an object, or text as a tagged template, whose values are sent as arguments. */
  where(filter: Where<E>): QueryBuilder<E, Names, Included, true>;
  where(text: TemplateStringsArray, ...values: readonly unknown[]): QueryBuilder<E, Names, Included, true>;
  where(filter: unknown, ...values: readonly unknown[]): QueryBuilder<E, Names, Included, true> {
    const write = (bind: Bind): string =>
      isTemplate(filter) ? `(${String.raw(filter, ...values.map((value) => ` ${bind(value)} `))}\n)` : bind(filter);
    return this.with({ filters: [...this.parts.filters, write] });
  }

  /** Takes a step only if `value` is not `undefined`, `null`, `false` or `''`. */
  when<T, StepFiltered extends boolean>(
    value: T | undefined | null | false,
    step: (query: this, value: T) => QueryBuilder<E, Names, Included, StepFiltered>,
  ): QueryBuilder<E, Names, Included, Filtered | StepFiltered> {
    return (value === undefined || value === null || value === false || value === '' ? this : step(this, value)).with(
      {},
    );
  }

  /** Adds keys after those given so far: `sort('album.title desc', 'name')`. */
  sort(...keys: readonly SortKey<E>[]): QueryBuilder<E, Names, Included, Filtered> {
    return this.with({ sort: [...this.parts.sort, ...keys] });
  }

  limit(rows: number): QueryBuilder<E, Names, Included, Filtered> {
    return this.with({ limit: rows });
  }

  offset(rows: number): QueryBuilder<E, Names, Included, Filtered> {
    return this.with({ position: ['offset', rows] });
  }

  /** Counts from 1, and needs a limit. */
  page(page: number): QueryBuilder<E, Names, Included, Filtered> {
    return this.with({ position: ['page', page] });
  }

  /** Adds fields. A relation gives its ids. A query that selects nothing gets `*`. */
  select<More extends Selectable<E>>(...fields: readonly More[]): QueryBuilder<E, Names | More, Included, Filtered> {
    return this.with({ fields: [...this.parts.fields, ...fields] });
  }

  /** Adds a relation's rows, which `refine` may filter, sort, limit and select from. */
  include<R extends RelationName<E>, ItsNames = never, ItsIncluded = unknown, ItsFiltered extends boolean = false>(
    relation: R,
    refine?: (query: QueryBuilder<Target<E, R>>) => QueryBuilder<Target<E, R>, ItsNames, ItsIncluded, ItsFiltered>,
  ): QueryBuilder<
    E,
    Names,
    Included & Record<R, Related<E, R, Row<Target<E, R>, ItsNames, ItsIncluded>, Nullable<E, R, ItsFiltered>>>,
    Filtered
  > {
    const parts = refine ? refine(new QueryBuilder(this.send, this.startLive, relation)).parts : NO_PARTS;
    return this.with({ includes: [...this.parts.includes, [relation, parts]] });
  }

  /** The text and arguments that `many` sends; good as a cache key. */
  toRequest(): Request {
    return this.request(this.parts);
  }

  many(options?: RequestOptions): Promise<Row<E, Names, Included>[]> {
    return this.send('query', this.toRequest(), options);
  }

  /** Follows what `many` gives as the data changes. Gives the function that stops it. */
  live(handlers: LiveHandlers<Row<E, Names, Included>[]>): () => void {
    return this.startLive(this.toRequest(), handlers);
  }

  /** The first row that `many` would give, or null. */
  async one(options?: RequestOptions): Promise<Row<E, Names, Included> | null> {
    const { limit = 1, position } = this.parts;
    // A page's size says where it starts, so it has to stay.
    const [first] = await this.limit(position?.[0] === 'page' ? limit : Math.min(limit, 1)).many(options);
    return first ?? null;
  }

  /** The row with this id, or null if there is none or it fails the filter. */
  find(id: Id<E>, options?: RequestOptions): Promise<Row<E, Names, Included> | null> {
    const { entity, parts } = this;
    const write = (bind: Bind): string =>
      `query ${quote(entity)} @id == ${bind(id)}${filterText(parts, bind)}${selectionText(parts, bind)}`;
    return this.send('query', request(write), options);
  }

  /** How many rows meet the filter, whatever the limit and the page. */
  async count(options?: RequestOptions): Promise<number> {
    const write = (bind: Bind): string =>
      `query ${quote(this.entity)}${filterText(this.parts, bind)} group { n: count() }`;
    return (await this.send<{ n: number }>('query', request(write), options)).n;
  }

  /** Every row that meets the filter, by cursor, in pages of the limit (100 without one). */
  pages(options: PagesOptions = {}): AsyncGenerator<Page<Row<E, Names, Included>>, void> {
    const parts = { ...this.parts, limit: this.parts.limit ?? 100, position: undefined };
    const { code, args } = this.request(parts, ` ${options.backward ? 'before' : 'after'} ?cursor with cursors`);
    return pages(this.send, code, args, options);
  }

  private request(parts: Parts, paging = ''): Request {
    return request(
      (bind) => `query ${quote(this.entity)}${clausesText(parts, bind)}${paging}${selectionText(parts, bind)}`,
    );
  }

  private with<N, I, F extends boolean>(changes: Partial<Parts>): QueryBuilder<E, N, I, F> {
    return new QueryBuilder(this.send, this.startLive, this.entity, { ...this.parts, ...changes });
  }
}

/** Parsed JSON is never an array with a `raw` property, so a filter that a user supplied cannot pass for text. */
function isTemplate(filter: unknown): filter is TemplateStringsArray {
  return Array.isArray(filter) && 'raw' in filter;
}
