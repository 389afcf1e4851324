import { concreteClasses, type Entity, type Member, type Relation, type View } from '#checker';
import { askFor, type Probe } from '../cache/dependencies.js';
import type { Action, BoundRule, Rule, RuleFunction, Verdict } from '../request/rules.js';
import { outcomeOf, type Facts } from '../request/state.js';
import type { Schema } from '../schema/schema.js';
import type { Policy } from './policy.js';

/** A rule as it stands for one caller: settled, or a condition that each row must meet. */
export type Ruling = boolean | { readonly text: string; readonly from?: RuleFunction };

export function rulingOf(probe: Probe, rule: Rule): Ruling {
  if (typeof rule === 'boolean') return rule;
  if (typeof rule === 'string') return { text: rule };
  const outcome = probe.ask<boolean | BoundRule>({
    id: rule,
    find: (facts) => outcomeOf(facts, rule),
    key: (answer) => (typeof answer === 'boolean' ? String(answer) : `:${textOf(answer)}`),
    guess: true,
  });
  return typeof outcome === 'boolean' ? outcome : { text: textOf(outcome), from: rule };
}

function textOf({ strings }: BoundRule): string {
  return strings.reduce((text, part, index) => `${text} $${index - 1} ${part}`);
}

const isTrusted = (facts: Facts): boolean => facts.caller.trusted;

/** What the rules come to for the caller of one compilation. */
export class Rulings {
  constructor(
    private readonly schema: Schema,
    private readonly policy: Policy,
    private readonly probe: Probe,
  ) {}

  /** Each must hold for a row of exactly this class. */
  ofClass(entity: Entity, action: Action): Ruling[] {
    return this.policy.rulesOf(entity, action).map((rule) => this.of(rule));
  }

  ofMember(member: Member, action: 'read' | 'write'): Ruling {
    return this.of(this.policy.ruleOf(member, action));
  }

  /** Over all classes of the entity and, for a detail, its owners. */
  verdict(entity: Entity, action: Action): Verdict {
    const classes = concreteClasses(entity).map((each) => all(this.ofClass(each, action).map(verdictOf)));
    const own = classes.every((verdict) => verdict === classes[0]) ? (classes[0] ?? false) : 'depends';
    const owned = entity.parent?.inverse;
    if (own === false || !entity.parent || !owned) return own;
    const reading = action === 'read';
    const owner = this.verdict(entity.parent.target, reading ? 'read' : 'update');
    return all([own, owner, this.memberVerdict(owned, reading ? 'read' : 'write')]);
  }

  memberVerdict(member: Member, action: 'read' | 'write'): Verdict {
    return verdictOf(this.ofMember(member, action));
  }

  /** What the checker lets the caller name, and whether rows or values of it may still be hidden. */
  get view(): View & { conditional(subject: Entity | Member): boolean } {
    return {
      entity: (entity) => this.verdict(entity, 'read') !== false,
      member: (member) => this.readVerdict(member) !== false,
      isTrusted: () => askFor(this.probe, isTrusted),
      conditional: (subject) =>
        ('members' in subject ? this.verdict(subject, 'read') : this.readVerdict(subject)) === 'depends',
    };
  }

  private readVerdict(member: Member): Verdict {
    const own = this.memberVerdict(member, 'read');
    return member.kind === 'field' ? own : all([own, ...this.farSide(member)]);
  }

  /** The rules on both properties of a relation, and on its pivot entity, apply from either side. */
  private farSide(relation: Relation): Verdict[] {
    const { join } = this.schema.link(relation);
    return [
      relation.inverse ? this.memberVerdict(relation.inverse, 'read') : true,
      join.kind === 'pivot' && join.entity ? this.verdict(join.entity, 'read') : true,
    ];
  }

  private of(rule: Rule): Ruling {
    return rule === true || askFor(this.probe, isTrusted) || rulingOf(this.probe, rule);
  }
}

function verdictOf(ruling: Ruling): Verdict {
  return typeof ruling === 'boolean' ? ruling : 'depends';
}

function all(verdicts: readonly Verdict[]): Verdict {
  return !verdicts.includes(false) && (verdicts.includes('depends') ? 'depends' : true);
}
