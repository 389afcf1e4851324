import { DriverException, type EntityMetadata } from '@mikro-orm/core';
import type { Read } from '#checker';
import { type FcError, limitExceeded } from '#language';
import type { ConsumeRows } from '../execute/driver.js';
import { noteFailure } from '../execute/failed-statement.js';
import type { Session } from '../execute/session.js';
import { traced } from '../execute/tracing.js';
import { compileRead, type QueryPlan } from '../read/compile.js';
import { BatchQueue, type Presentation } from '../read/output/presentation.js';
import { typeMismatch } from '../request/arguments.js';
import { JsonResult } from '../request/json-result.js';
import { andThen, type MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import type { SendPlan } from './follower.js';
import type { ServedModel } from './served-model.js';
import { shownValue } from './shown-value.js';

export interface Explanation {
  readonly sql: string;
  /** What is bound to its placeholders, in their order. */
  readonly values: readonly unknown[];
  /** The database's own plan, as its `explain` gives it. */
  readonly plan: string;
}

/** A list that is read in parts. */
export interface RowStream {
  read(consume: ConsumeRows): Promise<void>;
  /** Finishes some of its rows. Where that takes further statements, it must wait until `read` is done. */
  present(rows: readonly string[]): Promise<JsonResult[]>;
}

interface BoundQuery {
  readonly compiled: QueryPlan;
  readonly values: readonly unknown[];
}

/** About the memory of a parameter's getter. */
const PARAMETER_WEIGHT = 200;

/** The reads that have met an item too long for a cap. They keep a running sum from then on. */
const withLongItems = new WeakSet<Read>();

/** Plans are cached under their read, so the plan that streams one needs a copy. */
const streamed = new WeakMap<Read, Read>();
/** And the plan of a live query needs another key. */
const liveKeys = new WeakMap<Read, object>();

/** A read that shares its resolvers' calls with no other. */
export function readAlone(served: ServedModel, session: Session, state: RequestState, read: Read): Promise<JsonResult> {
  return new QueryRunner(served, session).read(state, read, true);
}

/** Runs reads on one session: compile, bind, execute, and present where JavaScript is needed. */
export class QueryRunner {
  /** The tables of every plan that it has used. */
  readonly tables = new Set<EntityMetadata>();
  private resolvers: BatchQueue | undefined;

  constructor(
    private readonly served: ServedModel,
    private readonly session: Session,
    /** Set for a live query. */
    private readonly send?: SendPlan,
  ) {}

  /** Fields that a resolver computes stay null until `resolve` is called, unless the read stands `alone`. */
  async read(state: RequestState, read: Read, alone = false): Promise<JsonResult> {
    const { compiled, values } = await this.compileAndBind(state, read);
    let text: string;
    try {
      text = (await (this.send?.(compiled, values, state) ?? this.session.run(compiled.statement, values))) ?? 'null';
    } catch (error) {
      if (compiled.isCapped && error instanceof DriverException && this.served.database.isTooLong?.(error)) {
        withLongItems.add(read);
        return this.read(state, read, alone);
      }
      throw this.failure(compiled, error);
    }
    const { present } = compiled;
    if (!present) return JsonResult.ofText(text);

    const presentation = this.presentation(state, text);
    const data = present(JSON.parse(text), presentation);
    await presentation.batches.dispatch(presentation);
    if (alone) await this.resolve(state);
    return JsonResult.ofData(data);
  }

  /** For a plain list, in a transaction. */
  async stream(state: RequestState, read: Read): Promise<RowStream> {
    const copy = streamed.get(read) ?? { ...read };
    streamed.set(read, copy);
    const { compiled, values } = await this.compileAndBind({ ...state, lookup: { streams: true } }, copy);
    const { session } = this;
    const { statement, present } = compiled;
    return {
      read: async (consume) => {
        if (!session.stream) throw new Error('A list can only be streamed in a transaction.');
        await session
          .stream(statement, values, consume)
          .catch((error) => Promise.reject(this.failure(compiled, error)));
      },
      present: async (rows) => {
        if (!present) return rows.map((row) => JsonResult.ofText(row));
        const presentation = this.presentation(state);
        const items = rows.map((row) => present(JSON.parse(row), presentation));
        await presentation.batches.dispatch(presentation);
        await this.resolve(state);
        return items.map((item) => JsonResult.ofData(item));
      },
    };
  }

  async explain(state: RequestState, read: Read): Promise<Explanation> {
    const { compiled, values } = await this.compileAndBind(state, read);
    const sql = compiled.statement.text;
    const plan = (await this.session.run({ text: this.served.dialect.explain(sql) }, values)) ?? '';
    return { sql, values: values.map(shownValue), plan };
  }

  /** Calls each resolver once, for all the rows that have been read. */
  resolve(state: RequestState): Promise<void> | undefined {
    return this.resolvers?.dispatch(this.presentation(state));
  }

  private compileAndBind(state: RequestState, read: Read): MaybePromise<BoundQuery> {
    const { served } = this;
    // A statement that fails would end its transaction.
    const capsItems = !this.session.inTransaction && !withLongItems.has(read);
    const lookup = this.send ? { ...state.lookup, live: true } : state.lookup;
    const cached = served.plans.get<QueryPlan>(
      this.send ? liveKeyOf(read) : read,
      { ...state, capsItems },
      {
        compile: (tracker) => traced('fatcoach.compile', {}, () => compileRead(served, tracker, read, lookup)),
        size: ({ statement, parameters, textForMany = '', watches = [] }) =>
          (statement.text.length + textForMany.length * 2) * 2 +
          (parameters.length + watches.length) * PARAMETER_WEIGHT,
      },
    );
    return andThen(cached, (compiled) => {
      for (const table of compiled.tables) this.tables.add(table);
      return { compiled, values: compiled.parameters.map(({ get }) => get(state)) };
    });
  }

  private failure(compiled: QueryPlan, error: unknown): Error {
    if (error instanceof DriverException) noteFailure(error, { entities: compiled.tables });
    return this.refusedArgument(compiled, error) ?? (error as Error);
  }

  /** Only the database can tell whether a text is a value of a type of its own, such as `inet`. */
  private refusedArgument({ parameters }: QueryPlan, error: unknown): FcError | undefined {
    const refused = error instanceof Error ? this.served.database.refusedValue?.(error) : undefined;
    const input = refused?.position && parameters[refused.position - 1]?.input;
    return refused && input ? Object.assign(typeMismatch(input, refused.fault), { cause: error }) : undefined;
  }

  private presentation(state: RequestState, text = ''): Presentation {
    let size: number | undefined;
    return {
      state,
      resolvers: (this.resolvers ??= new BatchQueue()),
      batches: new BatchQueue(),
      grow(bytes) {
        size = (size ?? Buffer.byteLength(text)) + bytes;
        if (size > state.limits.resultBytes) throw limitExceeded('resultBytes', state.limits);
      },
      read: async (read, { server, batchedRead }) => {
        // A batched relation is read with the options of the statement that it belongs to.
        const lookup = { ...state.lookup, lock: undefined, server: { ...state.lookup.server, ...server }, batchedRead };
        return (await this.read({ ...state, lookup, operands: new Map() }, read)).data;
      },
    };
  }
}

function liveKeyOf(read: Read): object {
  let key = liveKeys.get(read);
  if (!key) liveKeys.set(read, (key = {}));
  return key;
}
