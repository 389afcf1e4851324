import { LRUCache } from 'lru-cache';
import { Checker, type Entity, type Expr, type Inputs, type Row, type View } from '#checker';
import { DEFAULT_LIMITS, FcError, parseCondition, type syntax } from '#language';
import type { Schema } from '../schema/schema.js';

const EVERYTHING: View = { entity: () => true, member: () => true };

/** A condition, and the variables that stand for its row. */
export interface CheckedRule {
  readonly expr: Expr;
  readonly row: Row;
  /** The row as it was before the statement. */
  readonly old?: Row;
}

interface CheckOptions {
  /** It is a `change` rule or an invariant, and so may use `@old`. */
  readonly hasOld?: boolean;
  readonly inputs?: Inputs;
}

/** Turns the text of a rule into a condition on a row. Rules are the app's own, so its limits for clients do not apply. */
export class RuleChecker {
  private readonly parsed = new LRUCache<string, syntax.Expression>({
    max: 1_000,
    memoMethod: (text) => parseCondition(text, { limits: DEFAULT_LIMITS }),
  });

  constructor(private readonly schema: Schema) {}

  check(text: string, entity: Entity, { hasOld, inputs }: CheckOptions = {}): CheckedRule {
    const { model } = this.schema;
    const limits = DEFAULT_LIMITS;
    const checker = new Checker({ model, limits, audience: 'rule', view: EVERYTHING, fragments: [], inputs });
    const [row, old] = [{ entity }, hasOld ? { entity } : undefined];
    try {
      return { expr: checker.condition(this.parsed.memo(text), { ...checker.scopeOf(row), old }), row, old };
    } catch (error) {
      // The fault is the app's, and its message may name what the caller cannot see.
      if (!(error instanceof FcError)) throw error;
      const advice = [error.message, error.hint].filter(Boolean).join(' ');
      throw new Error(`the rule "${text}" does not compile. ${advice}`, { cause: error });
    }
  }
}
