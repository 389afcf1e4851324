import { Checker, type Input } from '#checker';
import { CallerPolicy } from '../access/caller-policy.js';
import { type GuardedInstruction, passes, refusalOf } from '../access/guards.js';
import { inputsOf, limitsOf } from '../cache/dependencies.js';
import { traced } from '../execute/tracing.js';
import { andThen, type MaybePromise } from '../request/maybe-promise.js';
import type { RequestState } from '../request/state.js';
import type { ParsedScript } from './parse.js';
import { boundRepeats, type Repeats, repeatsIn } from './repeated-arguments.js';
import type { ServedModel } from './served-model.js';

/** A tree takes about this much memory for each character of its text, and for each of its nodes. */
const TREE_WEIGHT = 20;
const NODE_WEIGHT = 200;

/** The heap that a compiled statement takes for each node of its tree, and for each byte of a repeated argument. */
const BYTES_PER_NODE = 1_000;
const BYTES_PER_REPEATED = 4;

export interface Checked<T> {
  readonly value: T;
  readonly reads: readonly GuardedInstruction[];
  readonly inputs: readonly Input[];
  readonly repeats: Repeats;
  /** Its size with fragments written out. */
  readonly nodes: number;
}

/** Fragments can make a tree far larger than its text, so the room for it is taken before it is built. */
export function holdExpanded({ budget }: RequestState, script: ParsedScript): Promise<void> | undefined {
  return budget.holdPlan(script.expandedSize * BYTES_PER_NODE);
}

/** Checks part of a script as the caller sees the model. The guards are asked each time, cached or not. */
export function check<T>(
  served: ServedModel,
  state: RequestState,
  script: ParsedScript,
  cacheKey: object,
  work: (checker: Checker) => T,
): MaybePromise<Checked<T>> {
  const { schema, policy } = served;
  const cached = served.plans.get<Checked<T>>(cacheKey, state, {
    compile(tracker) {
      const { view } = new CallerPolicy(schema, policy, tracker);
      const { fragments } = script;
      const [inputs, limits] = [inputsOf(tracker), limitsOf(tracker)];
      const checker = new Checker({ model: schema.model, limits, audience: 'client', view, fragments, inputs });
      const value = traced('fatcoach.check', {}, () => work(checker));
      const reads = served.guards.ofReads(checker.reads, view);
      return { value, reads, inputs: checker.inputs, repeats: repeatsIn(checker.inputs), nodes: checker.nodes };
    },
    size: ({ nodes }) => Math.max(script.size * TREE_WEIGHT, nodes * NODE_WEIGHT),
  });
  return andThen(cached, (checked) => {
    const allowed = (): MaybePromise<Checked<T>> => (state.caller.authorize ? authorized(state, checked) : checked);
    const bytes = checked.nodes * BYTES_PER_NODE + boundRepeats(state, checked.repeats) * BYTES_PER_REPEATED;
    return state.budget.holdPlan(bytes)?.then(allowed) ?? allowed();
  });
}

async function authorized<T>({ caller }: RequestState, checked: Checked<T>): Promise<Checked<T>> {
  for (const read of checked.reads) if (!(await passes(caller, read))) throw refusalOf(read.instruction);
  return checked;
}
