import { Checker, type Input } from '#checker';
import { Rulings } from '../access/caller-policy.js';
import { passes, refusalOf, type Guarded } from '../access/guards.js';
import { inputsOf } from '../cache/dependencies.js';
import { traced } from '../execute/tracing.js';
import { andThen, type Eventually } from '../request/maybe-promise.js';
import type { Facts } from '../request/state.js';
import type { Script } from './parse.js';
import { boundRepeats, repeatsIn, type Repeats } from './repeated-arguments.js';
import type { Stages } from './served-model.js';

/** A tree takes about this much memory for each character of its text. */
const TREE_WEIGHT = 20;

export interface Checked<T> {
  readonly value: T;
  readonly reads: readonly Guarded[];
  readonly inputs: readonly Input[];
  readonly repeats: Repeats;
}

/** Checks part of a script as the caller sees the model. The guards are asked each time, cached or not. */
export function check<T>(
  stages: Stages,
  facts: Facts,
  script: Script,
  owner: object,
  work: (checker: Checker) => T,
): Eventually<Checked<T>> {
  const { schema, policy, limits } = stages;
  const cached = stages.plans.get<Checked<T>>(owner, facts, {
    make(probe) {
      const { view } = new Rulings(schema, policy, probe);
      const { fragments } = script;
      const inputs = inputsOf(probe);
      const checker = new Checker({ model: schema.model, limits, audience: 'client', view, fragments, inputs });
      const value = traced('fatcoach.check', {}, () => work(checker));
      const reads = stages.guards.ofReads(checker.reads, view);
      return { value, reads, inputs: checker.inputs, repeats: repeatsIn(checker.inputs) };
    },
    size: () => script.text.length * TREE_WEIGHT,
  });
  return andThen(cached, (checked) => {
    boundRepeats(facts, checked.repeats);
    return facts.caller.authorize ? authorized(facts, checked) : checked;
  });
}

async function authorized<T>({ caller }: Facts, checked: Checked<T>): Promise<Checked<T>> {
  for (const read of checked.reads) if (!(await passes(caller, read))) throw refusalOf(read.instruction);
  return checked;
}
