import type { Read } from '#checker';
import type { Session } from '../execute/session.js';
import { traced } from '../execute/tracing.js';
import { compileRead, type QueryPlan } from '../read/compile.js';
import { BatchQueue, type Presentation } from '../read/output/presentation.js';
import { JsonResult } from '../request/json-result.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import type { ServedModel } from './served-model.js';

export function planOf(served: ServedModel, state: RequestState, read: Read): MaybePromise<QueryPlan> {
  return served.plans.get<QueryPlan>(read, state, {
    compile: (tracker) => traced('fatcoach.compile', {}, () => compileRead(served, tracker, read, state.lookup)),
    size: ({ statement }) => statement.text.length * 2,
  });
}

/** A read that shares its resolvers' calls with no other. */
export function readAlone(served: ServedModel, session: Session, state: RequestState, read: Read): Promise<JsonResult> {
  return new QueryRunner(served, session).read(state, read, true);
}

/** Runs reads on one session: plan, bind, execute, and present where JavaScript is needed. */
export class QueryRunner {
  private resolvers: BatchQueue | undefined;

  constructor(
    private readonly served: ServedModel,
    private readonly session: Session,
  ) {}

  /** Fields that a resolver computes stay null until `resolve` is called, unless the read stands `alone`. */
  async read(state: RequestState, read: Read, alone = false): Promise<JsonResult> {
    const { statement, values, present } = await planOf(this.served, state, read);
    const bound = values.map((get) => get(state));
    const text = (await this.session.run(statement, bound)) ?? 'null';
    if (!present) return JsonResult.ofText(text);

    const presentation = this.presentation(state);
    const data = present(JSON.parse(text), presentation);
    await presentation.batches.dispatch(presentation);
    if (alone) await this.resolve(state);
    return JsonResult.ofData(data);
  }

  /** Calls each resolver once, for all the rows that have been read. */
  resolve(state: RequestState): Promise<void> | undefined {
    return this.resolvers?.dispatch(this.presentation(state));
  }

  private presentation(state: RequestState): Presentation {
    return {
      state,
      resolvers: (this.resolvers ??= new BatchQueue()),
      batches: new BatchQueue(),
      read: async (read, { server, fetching }) => {
        // A batched relation is read with the options of the statement that it belongs to.
        const lookup = { ...state.lookup, lock: undefined, server: { ...state.lookup.server, ...server }, fetching };
        return (await this.read({ ...state, lookup, operands: new Map() }, read)).data;
      },
    };
  }
}
