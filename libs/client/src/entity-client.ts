import { Difference } from './difference.js';
import type {
  CreateData,
  Edited,
  Id,
  LinkName,
  Related,
  Selectable,
  Target,
  UpdateData,
  UpsertData,
  Where,
} from './entity-types.js';
import type { StartLive } from './live/start.js';
import { QueryBuilder } from './query-builder.js';
import { quote } from './query-text.js';
import type { LoadShapes } from './schema-cache.js';
import type { RequestOptions, Send } from './transport.js';

export interface Written<E> {
  '@id': Id<E>;
}

/** A list of ids for a collection; one id for a reference. */
type Links<E, R> = Readonly<Related<E, R, Id<Target<E, R>>, false>>;

/** The common writes on one entity. Each is one statement, with all its data in arguments. */
export class EntityClient<E extends string> {
  constructor(
    private readonly send: Send,
    private readonly startLive: StartLive,
    private readonly entity: E,
    private readonly shapes: LoadShapes,
  ) {}

  query(): QueryBuilder<E> {
    return new QueryBuilder(this.send, this.startLive, this.entity);
  }

  insert(rows: readonly CreateData<E>[], options?: RequestOptions): Promise<Written<E>[]>;
  insert(row: CreateData<E>, options?: RequestOptions): Promise<Written<E>>;
  insert(data: unknown, options?: RequestOptions): Promise<unknown> {
    return this.write('create', '?data', { data }, options);
  }

  /** Creates each row, or updates the one that has the same values for the unique key `by`. */
  upsert(by: UniqueKey<E>, rows: readonly UpsertData<E>[], options?: RequestOptions): Promise<Written<E>[]>;
  upsert(by: UniqueKey<E>, row: UpsertData<E>, options?: RequestOptions): Promise<Written<E>>;
  upsert(by: readonly string[], data: unknown, options?: RequestOptions): Promise<unknown> {
    return this.write('upsert', `by ${by.map(quote).join(', ')} ?data`, { data }, options);
  }

  update(id: Id<E>, data: UpdateData<E>, options?: RequestOptions): Promise<Written<E>> {
    return this.write('update', '@id == ?id ?data', { id, data }, options);
  }

  /** Sends what differs between two results of one query, under the original's version. Sends nothing if nothing does. */
  async save<Form extends Written<E>>(
    original: Form,
    edited: Edited<Form>,
    options?: RequestOptions,
  ): Promise<Written<E>> {
    const id = original['@id'];
    if (id === undefined) throw new TypeError('The original has no "@id".');
    if (original === edited) throw new TypeError('Edit a copy of the original, such as structuredClone makes.');
    const compare = async (again: boolean): Promise<Difference> =>
      new Difference(await this.shapes(again, options), this.entity, original as never, edited as never);
    const first = await compare(false);
    const { patch } = first.metUnknown ? await compare(true) : first;
    return Object.keys(patch).length > 0 ? this.update(id, patch, options) : { '@id': id };
  }

  async updateWhere(where: Where<E>, data: UpdateData<E>, options?: RequestOptions): Promise<{ count: number }> {
    refuseUndefined(where);
    return this.write('update', '| ?where | ?data', { where, data }, options);
  }

  delete(id: Id<E>, options?: RequestOptions): Promise<Written<E>> {
    return this.write('delete', '@id == ?id', { id }, options);
  }

  async deleteWhere(where: Where<E>, options?: RequestOptions): Promise<{ count: number }> {
    refuseUndefined(where);
    return this.write('delete', '| ?where |', { where }, options);
  }

  link<R extends LinkName<E>>(id: Id<E>, relation: R, to: Links<E, R>, options?: RequestOptions): Promise<Written<E>> {
    return this.update(id, { [relation]: { '@add': to } }, options);
  }

  unlink<R extends LinkName<E>>(
    id: Id<E>,
    relation: R,
    from: Links<E, R>,
    options?: RequestOptions,
  ): Promise<Written<E>> {
    return this.update(id, { [relation]: { '@del': from } }, options);
  }

  private write<Result>(verb: string, rest: string, args: object, options?: RequestOptions): Promise<Result> {
    return this.send(verb, { code: `${verb} ${quote(this.entity)} ${rest}`, args }, options);
  }
}

type UniqueKey<E> = readonly (
  (keyof CreateData<E> & string) | Exclude<Selectable<E>, '*' | '@type' | '@gid' | '@cursor'>
)[];

/** JSON would drop the condition, and the write would reach more rows than were meant. */
function refuseUndefined(filter: unknown): void {
  if (typeof filter !== 'object' || filter === null) return;
  for (const [key, value] of Object.entries(filter)) {
    if (value === undefined) throw new TypeError(`"${key}" is undefined in the filter of a write.`);
    refuseUndefined(value);
  }
}
