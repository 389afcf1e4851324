import type { Entity } from '#checker';
import { CallerPolicy } from '../access/caller-policy.js';
import type { CheckedRule } from '../access/rule-checker.js';
import { inputsOf } from '../cache/dependencies.js';
import type { MaybePromise } from '../request/maybe-promise.js';
import type { RuleFunction } from '../request/rules.js';
import type { RequestState } from '../request/state.js';
import { invariantsOf } from '../schema/schema.js';
import { memoize } from '../write/memoize.js';
import type { ServedModel } from './served-model.js';

const RULE_WEIGHT = 1_000;

export interface CallerRule extends CheckedRule {
  readonly from?: RuleFunction;
}

/** Of the rules for rows of exactly this class, those that are conditions for this caller. */
export function checkedRules(
  { schema, policy, ruleChecker, plans }: ServedModel,
  state: RequestState,
  entity: Entity,
  action: 'create' | 'change',
): MaybePromise<CallerRule[]> {
  const cacheKey = memoize(entity, `${action} rules`, () => ({}));
  return plans.get(cacheKey, state, {
    compile: (tracker) =>
      new CallerPolicy(schema, policy, tracker)
        .ofClass(entity, action)
        .filter((rule) => typeof rule !== 'boolean')
        .map(({ text, from }) => {
          const options = { hasOld: action === 'change', inputs: inputsOf(tracker, from) };
          return { from, ...ruleChecker.check(text, entity, options) };
        }),
    size: (checked) => checked.length * RULE_WEIGHT,
  });
}

export function checkedInvariants({ schema, ruleChecker }: ServedModel, entity: Entity): readonly CheckedRule[] {
  return memoize(entity, 'checked invariants', () =>
    invariantsOf(schema, entity).map((each) => ruleChecker.check(each.condition, each.entity, { hasOld: true })),
  );
}
