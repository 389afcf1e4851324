import type { Read } from '#checker';
import type { Session } from '../execute/session.js';
import { traced } from '../execute/tracing.js';
import { compileRead, type Plan } from '../read/compile.js';
import { Postponed, type Presentation } from '../read/output/presentation.js';
import { Answer } from '../request/json-result.js';
import type { Eventually } from '../request/maybe-promise.js';
import type { Facts } from '../request/state.js';
import type { Stages } from './served-model.js';

export function planOf(stages: Stages, facts: Facts, read: Read): Eventually<Plan> {
  return stages.plans.get<Plan>(read, facts, {
    make: (probe) => traced('fatcoach.compile', {}, () => compileRead(stages, probe, read, facts.lookup)),
    size: ({ statement }) => statement.text.length * 2,
  });
}

/** A read that shares its resolvers' calls with no other. */
export function readAlone(stages: Stages, session: Session, facts: Facts, read: Read): Promise<Answer> {
  return new Reader(stages, session).read(facts, read, true);
}

/** Runs reads on one session: plan, bind, execute, and present where JavaScript is needed. */
export class Reader {
  private resolvers: Postponed | undefined;

  constructor(
    private readonly stages: Stages,
    private readonly session: Session,
  ) {}

  /** Fields that a resolver computes stay null until `resolve` is called, unless the read stands `alone`. */
  async read(facts: Facts, read: Read, alone = false): Promise<Answer> {
    const { statement, values, present } = await planOf(this.stages, facts, read);
    const bound = values.map((get) => get(facts));
    const text = (await this.session.run(statement, bound)) ?? 'null';
    if (!present) return Answer.ofText(text);

    const presentation = this.presentation(facts);
    const data = present(JSON.parse(text), presentation);
    await presentation.batches.settle(presentation);
    if (alone) await this.resolve(facts);
    return Answer.ofData(data);
  }

  /** Calls each resolver once, for all the rows that have been read. */
  resolve(facts: Facts): Promise<void> | undefined {
    return this.resolvers?.settle(this.presentation(facts));
  }

  private presentation(facts: Facts): Presentation {
    return {
      facts,
      resolvers: (this.resolvers ??= new Postponed()),
      batches: new Postponed(),
      read: async (read, { server, fetching }) => {
        // The rest of the look-up still holds for the part of it that was put off.
        const lookup = { ...facts.lookup, lock: undefined, server: { ...facts.lookup.server, ...server }, fetching };
        return (await this.read({ ...facts, lookup, operands: new Map() }, read)).data;
      },
    };
  }
}
