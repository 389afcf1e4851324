import { concreteClasses, type Entity, type Member, type Relation, type View } from '#checker';
import { dependOn, type Tracker } from '../cache/dependencies.js';
import type { Action, BoundRule, Rule, RuleFunction, Decision } from '../request/rules.js';
import { outcomeOf, type RequestState } from '../request/state.js';
import type { Schema } from '../schema/schema.js';
import type { Policy } from './policy.js';

/** A rule evaluated for one caller: a constant, or a condition that each row must meet. */
export type ResolvedRule = boolean | { readonly text: string; readonly from?: RuleFunction };

export function resolveRule(tracker: Tracker, rule: Rule): ResolvedRule {
  if (typeof rule === 'boolean') return rule;
  if (typeof rule === 'string') return { text: rule };
  const outcome = tracker.read<boolean | BoundRule>({
    id: rule,
    resolve: (state) => outcomeOf(state, rule),
    key: (answer) => (typeof answer === 'boolean' ? String(answer) : `:${textOf(answer)}`),
    guess: true,
  });
  return typeof outcome === 'boolean' ? outcome : { text: textOf(outcome), from: rule };
}

function textOf({ strings }: BoundRule): string {
  return strings.reduce((text, part, index) => `${text} $${index - 1} ${part}`);
}

const isTrusted = (state: RequestState): boolean => state.caller.trusted;

/** The rules, evaluated for the caller of one compilation. */
export class CallerPolicy {
  constructor(
    private readonly schema: Schema,
    private readonly policy: Policy,
    private readonly tracker: Tracker,
  ) {}

  /** Each must hold for a row of exactly this class. */
  ofClass(entity: Entity, action: Action): ResolvedRule[] {
    return this.policy.rulesOf(entity, action).map((rule) => this.of(rule));
  }

  ofMember(member: Member, action: 'read' | 'write'): ResolvedRule {
    return this.of(this.policy.ruleOf(member, action));
  }

  /** Over all classes of the entity and, for a detail, its owners. */
  decide(entity: Entity, action: Action): Decision {
    const classes = concreteClasses(entity).map((each) => all(this.ofClass(each, action).map(decisionOf)));
    const own = classes.every((decision) => decision === classes[0]) ? (classes[0] ?? false) : 'depends';
    const owned = entity.parent?.inverse;
    if (own === false || !entity.parent || !owned) return own;
    const reading = action === 'read';
    const owner = this.decide(entity.parent.target, reading ? 'read' : 'update');
    return all([own, owner, this.decideMember(owned, reading ? 'read' : 'write')]);
  }

  decideMember(member: Member, action: 'read' | 'write'): Decision {
    return decisionOf(this.ofMember(member, action));
  }

  /** What the checker lets the caller name, and whether rows or values of it may still be hidden. */
  get view(): View & { conditional(subject: Entity | Member): boolean } {
    return {
      entity: (entity) => this.decide(entity, 'read') !== false,
      member: (member) => this.decideRead(member) !== false,
      isTrusted: () => dependOn(this.tracker, isTrusted),
      conditional: (subject) =>
        ('members' in subject ? this.decide(subject, 'read') : this.decideRead(subject)) === 'depends',
    };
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

  private of(rule: Rule): ResolvedRule {
    return rule === true || dependOn(this.tracker, isTrusted) || resolveRule(this.tracker, rule);
  }
}

function decisionOf(resolved: ResolvedRule): Decision {
  return typeof resolved === 'boolean' ? resolved : 'depends';
}

function all(decisions: readonly Decision[]): Decision {
  return !decisions.includes(false) && (decisions.includes('depends') ? 'depends' : true);
}
