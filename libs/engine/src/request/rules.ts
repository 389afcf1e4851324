/** What the `context` option gave for this request. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- apps annotate their rules with their own context type
export type Context = any;

/** A condition with its values kept apart from its text. */
export class BoundRule {
  constructor(
    readonly strings: readonly string[],
    readonly values: readonly unknown[],
  ) {}
}

/** Makes a condition inside a rule function: ``rule`owner == ${context.id}` ``. What it interpolates is bound. */
export function rule(strings: TemplateStringsArray, ...values: unknown[]): BoundRule {
  return new BoundRule(strings, values);
}

export type RuleFunction = (context: Context) => boolean | BoundRule | Promise<boolean | BoundRule>;

/** A boolean, a condition in the language, or a function of the context. */
export type Rule = boolean | string | RuleFunction;

type Parts = readonly [string | RuleFunction, string | RuleFunction];

const conjunctions = new WeakMap<RuleFunction, Parts>();

/** A rule that holds where both do. It only stands for its parts, which `outcomeOf` evaluates. */
export function conjunction(...parts: Parts): RuleFunction {
  const both: RuleFunction = () => false;
  conjunctions.set(both, parts);
  return both;
}

export function partsOf(rule: RuleFunction): Parts | undefined {
  return conjunctions.get(rule);
}

export type Action = 'read' | 'create' | 'update' | 'delete';

/** `write` stands for `create`, `update` and `delete`, where those are not named. */
export type EntityRules = { readonly [action in Action | 'write']?: Rule };

export interface MemberRules {
  readonly read?: Rule;
  readonly write?: Rule;
}

/** The outcome of the rules before any row is seen: allowed, refused, or dependent on a condition on each row. */
export type Decision = boolean | 'depends';
