/** What the `context` option gave for this request. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- apps annotate their rules with their own context type
export type Context = any;

/** A condition with its values kept apart from its text. */
export class BoundRule {
  constructor(
    readonly strings: readonly string[],
    readonly values: readonly unknown[],
    /** As it was written, where that has conditions among its values. */
    readonly template?: BoundRule,
  ) {}
}

/** Makes a condition inside a rule function: ``rule`owner == ${context.id}` ``. What it interpolates is bound. */
export function rule(strings: TemplateStringsArray, ...values: unknown[]): BoundRule {
  const template = new BoundRule(strings, values);
  if (!values.some((value) => value instanceof BoundRule)) return template;
  const [texts, bound]: [string[], unknown[]] = [[strings[0] ?? ''], []];
  for (const [index, value] of values.entries()) {
    const inner = value instanceof BoundRule ? enclosed(value) : new BoundRule(['', ''], [value]);
    texts.push(`${texts.pop()}${inner.strings[0]}`, ...inner.strings.slice(1));
    texts.push(`${texts.pop()}${strings[index + 1]}`);
    bound.push(...inner.values);
  }
  return new BoundRule(texts, bound, template);
}

/** The line break ends any trailing comment. */
function enclosed({ strings, values }: BoundRule): BoundRule {
  const last = strings.length - 1;
  return new BoundRule(
    strings.map((text, index) => `${index === 0 ? '(' : ''}${text}${index === last ? '\n)' : ''}`),
    values,
  );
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

/** `change` is the step from a row's old values to its new ones. */
export type EntityAction = Action | 'change';

/** `write` stands for `create`, `update` and `delete`, where those are not named. */
export type EntityRules = { readonly [action in EntityAction | 'write']?: Rule };

export type MemberAction = keyof MemberRules;

export interface MemberRules {
  readonly read?: Rule;
  /** Stands for `create` and `update`, where those are not named. */
  readonly write?: Rule;
  readonly create?: Rule;
  readonly update?: Rule;
}

/** The outcome of the rules before any row is seen: allowed, refused, or dependent on a condition on each row. */
export type Decision = boolean | 'depends';
