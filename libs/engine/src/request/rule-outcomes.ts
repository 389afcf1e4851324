import { isThenable } from './context-values.js';
import { andThen, type MaybePromise } from './maybe-promise.js';
import { BoundRule, partsOf, rule, type Rule, type RuleFunction } from './rules.js';
import { once, type RequestState } from './state.js';

export type RuleOutcome = boolean | BoundRule;

/** What a rule function threw, so that it is not called again. */
class Thrown {
  constructor(readonly error: unknown) {}
}

/** What the function gives for this request. It is called once, however many rules it is part of. */
export function outcomeOf(state: RequestState, rule: RuleFunction): MaybePromise<RuleOutcome> {
  return andThen(attemptOf(state, rule), (outcome) => {
    if (outcome instanceof Thrown) throw outcome.error;
    return outcome;
  });
}

/** The same, but a function that throws refuses, and `report` gets the error. */
export function outcomeOrRefusal(
  state: RequestState,
  rule: RuleFunction,
  report: (error: unknown) => void,
): MaybePromise<RuleOutcome> {
  return andThen(attemptOf(state, rule), (outcome) => {
    if (outcome instanceof Thrown) report(outcome.error);
    return !(outcome instanceof Thrown) && outcome;
  });
}

function attemptOf(state: RequestState, rule: RuleFunction): MaybePromise<RuleOutcome | Thrown> {
  return once<RuleOutcome | Thrown>(state.outcomes, rule, () => {
    try {
      const parts = partsOf(rule);
      const result: unknown = parts ? conjunctionOf(state, ...parts) : rule(state.caller.context);
      if (!isThenable(result)) return toOutcome(result);
      return Promise.resolve(result).then(toOutcome, (error: unknown) => new Thrown(error));
    } catch (error) {
      return new Thrown(error);
    }
  });
}

/** Anything but `true` or a bound condition refuses, so a string built from values is never run as a rule. */
function toOutcome(result: unknown): RuleOutcome {
  return result instanceof BoundRule ? result : result === true;
}

function conjunctionOf(state: RequestState, a: Exclude<Rule, boolean>, b: typeof a): MaybePromise<RuleOutcome> {
  const of = (part: typeof a): MaybePromise<RuleOutcome> =>
    typeof part === 'string' ? new BoundRule([part], []) : outcomeOf(state, part);
  return andThen(of(a), (first) =>
    andThen(first && of(b), (second) => {
      if (first instanceof BoundRule && second instanceof BoundRule) return rule`${first} and ${second}`;
      return second === true ? first : second;
    }),
  );
}
