import { keepingStoredValues } from '../../compat/stored-values.js';
import { flushLeftovers } from '../../execute/pending-changes.js';
import type { WritePlan } from '../plan/plan.js';
import type { Omission } from '../validate/required.js';
import { boundedSteps, heapFor } from './bounded-steps.js';
import { translateFlushError } from './errors.js';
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
  return keepingStoredValues(session.em, () => flushSteps(plan, pending));
}

async function flushSteps(plan: WritePlan, pending: readonly Omission[]): Promise<void> {
  await flushLeftovers(plan.context.session.em);
  const steps = flushStepsOf(plan).flatMap((step) => boundedSteps(plan, step));
  // The steps run one after another, and each lets go of its entities.
  await plan.context.hold(
    Math.max(0, ...steps.map(({ creates, updates, deletes }) => heapFor([...creates, ...updates, ...deletes]))),
  );
  await removeLinks(plan);
  const verifier = new FlushVerifier(plan);
  const spares = new SpareNumbers(plan, await handoversIn(plan, steps));
  for (const [index, step] of steps.entries()) {
    const instances = Instances.ofRequest(plan.schema, plan.context.session);
    try {
      await flushStep({ plan, instances, verifier, spares }, step, index);
    } catch (error) {
      const unfilled = pending.filter((omission) => isUnfilled(instances, omission));
      throw await translateFlushError(plan, error, step.creates.length > 0 ? unfilled : []);
    }
  }
  await verifier.confirm();
}

/** A constructor that has not run can lack only its own parameters. It might have filled in the rest. */
function isUnfilled(instances: Instances, { row, pending: name = '' }: Omission): boolean {
  if (instances.has(row)) return instances.of(row)[name] == null;
  const { constructorParams, properties } = instances.metaOf(row.entity);
  const takesProperties = constructorParams?.some((parameter) => parameter in properties);
  return !takesProperties || (constructorParams as string[]).includes(name);
}
