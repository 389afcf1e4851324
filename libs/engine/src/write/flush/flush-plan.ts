import { keepingStoredValues } from '../../compat/stored-values.js';
import { flushLeftovers } from '../../execute/pending-changes.js';
import type { WritePlan } from '../plan/plan.js';
import type { Omission } from '../validate/required.js';
import { translateCommitError, translateFlushError } from './errors.js';
import { flushStepsOf } from './flush-order.js';
import { flushStep } from './flush-step.js';
import { Instances } from './instances.js';
import { handoversIn } from './key-handovers.js';
import { removeLinks } from './remove-links.js';
import { SpareNumbers } from './spare-numbers.js';
import { FlushVerifier } from './verify-flush.js';

/** Carries the plan out through MikroORM's unit of work. `pending` is what constructors and hooks have to fill in. */
export function flushPlan(plan: WritePlan, pending: readonly Omission[]): Promise<void> {
  const { session } = plan.context;
  session.commitErrors?.push((error) => translateCommitError(plan, error));
  return keepingStoredValues(session.em, () => flushSteps(plan, pending));
}

async function flushSteps(plan: WritePlan, pending: readonly Omission[]): Promise<void> {
  await flushLeftovers(plan.context.session.em);
  await removeLinks(plan);
  const steps = flushStepsOf(plan);
  const verifier = new FlushVerifier(plan);
  const spares = new SpareNumbers(plan, await handoversIn(plan, steps));
  for (const [index, step] of steps.entries()) {
    const instances = Instances.ofRequest(plan.schema, plan.context.session);
    try {
      await flushStep({ plan, instances, verifier, spares }, step, index);
    } catch (error) {
      const unfilled = pending.filter(
        ({ row, pending: name }) => !instances.has(row) || instances.of(row)[name as string] == null,
      );
      throw await translateFlushError(plan, error, step.creates.length > 0 ? unfilled : []);
    }
  }
  await verifier.confirm();
}
