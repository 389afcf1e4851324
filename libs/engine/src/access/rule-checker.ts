import { LRUCache } from 'lru-cache';
import { Checker, type Entity, type Expr, type Inputs, type Member, type Row, type View } from '#checker';
import { DEFAULT_LIMITS, FcError, parseCondition, type syntax } from '#language';
import type { Action, Rule } from '../request/rules.js';
import type { Schema } from '../schema/schema.js';
import type { Policy } from './policy.js';

const ACTIONS: readonly Action[] = ['read', 'create', 'update', 'delete'];
const EVERYTHING: View = { entity: () => true, member: () => true };

/** Turns the text of a rule into a condition on a row. Rules are the app's own, so its limits for clients do not apply. */
export class RuleChecker {
  private readonly parsed = new LRUCache<string, syntax.Expression>({
    max: 1_000,
    memoMethod: (text) => parseCondition(text, { limits: DEFAULT_LIMITS }),
  });

  constructor(private readonly schema: Schema) {}

  check(text: string, row: Row, inputs?: Inputs): Expr {
    const { model } = this.schema;
    const limits = DEFAULT_LIMITS;
    const checker = new Checker({ model, limits, audience: 'rule', view: EVERYTHING, fragments: [], inputs });
    try {
      return checker.condition(this.parsed.memo(text), checker.scopeOf(row));
    } catch (error) {
      // The fault is the app's, and its message may name what the caller cannot see.
      if (!(error instanceof FcError)) throw error;
      const advice = [error.message, error.hint].filter(Boolean).join(' ');
      throw new Error(`the rule "${text}" does not compile. ${advice}`, { cause: error });
    }
  }

  /** Checks every rule that is written as text. */
  faults(policy: Policy): string[] {
    const faults = new Set<string>();
    const examine = (place: string, entity: Entity, rule: Rule): void => {
      try {
        if (typeof rule === 'string') this.check(rule, { entity });
      } catch (error) {
        faults.add(`${place}: ${(error as Error).message}`);
      }
    };
    for (const entity of this.schema.model.entities.values()) {
      for (const rule of ACTIONS.flatMap((action) => policy.rulesOf(entity, action)))
        examine(entity.name, entity, rule);
      for (const member of [...entity.members.values()].flatMap(withInner)) {
        examine(`${member.entity.name}.${member.name}`, member.entity, policy.ruleOf(member, 'read'));
        examine(`${member.entity.name}.${member.name}`, member.entity, policy.ruleOf(member, 'write'));
      }
    }
    return [...faults];
  }
}

function withInner(member: Member): Member[] {
  const inner = member.kind === 'field' && member.type.kind === 'embeddable' ? [...member.type.fields.values()] : [];
  return [member, ...inner.flatMap(withInner)];
}
