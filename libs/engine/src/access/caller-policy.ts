import { concreteClasses, type Entity, type Member, type Relation, type View } from '#checker';
import { type Dependency, dependOn, type Tracker } from '../cache/dependencies.js';
import { outcomeOf, outcomeOrRefusal, type RuleOutcome } from '../request/rule-outcomes.js';
import type { Decision, EntityAction, MemberAction, Rule, RuleFunction } from '../request/rules.js';
import type { RequestState } from '../request/state.js';
import { keyLinks, type Schema } from '../schema/schema.js';
import type { Policy } from './policy.js';
import { quotesValue, textOf } from './rule-templates.js';

/** A rule evaluated for one caller: a constant, or a condition that each row must meet. */
export type ResolvedRule = boolean | RuleText;

export interface RuleText {
  readonly text: string;
  readonly from?: RuleFunction;
}

/** The outcome of a condition on rows of the entity, where the caller alone decides it. */
export type Settle = (rule: RuleText, entity: Entity) => boolean | undefined;

const lenientIds = new WeakMap<RuleFunction, object>();
const isTrusted = (state: RequestState): boolean => state.caller.trusted;

/** The rules, evaluated for the caller of one compilation. */
export class CallerPolicy {
  constructor(
    private readonly schema: Schema,
    private readonly policy: Policy,
    private readonly tracker: Tracker,
    private readonly isLenient = false,
    private readonly settle?: Settle,
  ) {}

  /** For hints and the schema document, which look at rules that the request does not need: one that throws is closed. */
  get lenient(): CallerPolicy {
    return new CallerPolicy(this.schema, this.policy, this.tracker, true);
  }

  /** The same, but a condition that needs no row counts as its outcome. */
  settling(settle: Settle): CallerPolicy {
    return new CallerPolicy(this.schema, this.policy, this.tracker, this.isLenient, settle);
  }

  /** Each must hold for a row of exactly this class. */
  ofClass(entity: Entity, action: EntityAction): ResolvedRule[] {
    return this.policy.rulesOf(entity, action).map((rule) => this.on(entity, rule));
  }

  ofMember(member: Member, action: MemberAction): ResolvedRule {
    return this.on(member.entity, this.policy.ruleOf(member, action));
  }

  /** Over all classes of the entity and, for a detail, its owners. */
  decide(entity: Entity, action: EntityAction): Decision {
    const classes = concreteClasses(entity).map((each) => all(this.ofClass(each, action).map(decisionOf)));
    const ofRules = classes.every((decision) => decision === classes[0]) ? (classes[0] ?? false) : 'depends';
    const own = ofRules === true && action === 'read' && this.masksKey(entity) ? 'depends' : ofRules;
    const owned = entity.parent?.inverse;
    if (own === false || !entity.parent || !owned) return own;
    if (action === 'change') return all([own, this.decide(entity.parent.target, action)]);
    const onOwner = action === 'read' ? action : 'update';
    return all([own, this.decide(entity.parent.target, onOwner), this.decideMember(owned, onOwner)]);
  }

  decideMember(member: Member, action: MemberAction): Decision {
    return decisionOf(this.ofMember(member, action));
  }

  /** What the checker lets the caller name, and whether rows or values of it may still be hidden. */
  get view(): View & { conditional(subject: Entity | Member): boolean } {
    return {
      entity: (entity) => this.decide(entity, 'read') !== false,
      member: (member) => this.decideRead(member) !== false,
      forHints: () => this.lenient.view,
      isTrusted: () => dependOn(this.tracker, isTrusted),
      conditional: (subject) =>
        ('members' in subject ? this.decide(subject, 'read') : this.decideRead(subject)) === 'depends',
    };
  }

  private masksKey(entity: Entity): boolean {
    const sides = keyLinks(entity).flatMap((link) => (link.inverse ? [link, link.inverse] : [link]));
    return sides.some((side) => this.decideMember(side, 'read') !== true);
  }

  private decideRead(member: Member): Decision {
    const own = this.decideMember(member, 'read');
    return member.kind === 'field' ? own : all([own, ...this.farSide(member)]);
  }

  /** The rules on both properties of a relation, and on its pivot entity, apply from either side. */
  private farSide(relation: Relation): Decision[] {
    const { join } = this.schema.link(relation);
    return [
      relation.inverse ? this.decideMember(relation.inverse, 'read') : true,
      join.kind === 'pivot' && join.entity ? this.decide(join.entity, 'read') : true,
    ];
  }

  private on(entity: Entity, rule: Rule): ResolvedRule {
    const resolved = this.of(rule);
    return typeof resolved === 'boolean' ? resolved : (this.settle?.(resolved, entity) ?? resolved);
  }

  private of(rule: Rule): ResolvedRule {
    if (rule === true || dependOn(this.tracker, isTrusted)) return true;
    if (typeof rule !== 'function') return rule !== false && { text: rule };
    const outcome = this.tracker.read(dependencyOn(rule, this.isLenient ? this.policy : undefined));
    if (typeof outcome === 'boolean') return outcome;
    const text = textOf(outcome);
    if (!quotesValue(outcome)) return { text, from: rule };
    const template = outcome.strings.join('${...}');
    this.policy.warnOnce(`The rule \`${template}\` refuses, since it has quotes around a \${...}. Remove them.`);
    return false;
  }
}

/** With `reportTo`, a function that throws refuses. */
function dependencyOn(rule: RuleFunction, reportTo?: Policy): Dependency<RuleOutcome> {
  const key = (outcome: RuleOutcome): string =>
    typeof outcome === 'boolean' ? String(outcome) : `:${textOf(outcome)}`;
  if (!reportTo) return { id: rule, resolve: (state) => outcomeOf(state, rule), key, guess: true };
  const report = (error: unknown): void =>
    reportTo.warnOnce(`A rule function threw, and counts as closed in hints and in the schema. ${String(error)}`);
  if (!lenientIds.has(rule)) lenientIds.set(rule, {});
  return { id: lenientIds.get(rule), resolve: (state) => outcomeOrRefusal(state, rule, report), key, guess: true };
}

function decisionOf(resolved: ResolvedRule): Decision {
  return typeof resolved === 'boolean' ? resolved : 'depends';
}

export function all(decisions: readonly Decision[]): Decision {
  return !decisions.includes(false) && (decisions.includes('depends') ? 'depends' : true);
}
