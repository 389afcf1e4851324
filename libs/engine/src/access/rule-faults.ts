import { type Entity, type Expr, type Member, someExpr } from '#checker';
import type { Invariant, Schema } from '../schema/schema.js';
import type { Policy } from './policy.js';
import { RuleChecker } from './rule-checker.js';
import { nameOf, onMember, placesAskedBy, type RulePlace } from './rule-places.js';

const ENTITY_ACTIONS = ['read', 'create', 'update', 'delete', 'change'] as const;
const MEMBER_ACTIONS = ['read', 'write', 'create', 'update'] as const;

/** Checks every rule that is written as text, and every invariant. */
export function ruleFaults(schema: Schema, policy: Policy): string[] {
  const checker = new RuleChecker(schema);
  const faults = new Set<string>();
  const asked = new Map<string, readonly string[]>();
  const compiled = (place: string, text: string, entity: Entity, hasOld: boolean): Expr | undefined => {
    try {
      return checker.check(text, entity, { hasOld }).expr;
    } catch (error) {
      return void faults.add(`${place}: ${(error as Error).message}`);
    }
  };

  for (const entity of schema.model.entities.values()) {
    for (const place of placesOn(entity)) {
      const rules = place.member ? [policy.ruleOf(place.member, place.action)] : policy.rulesOf(entity, place.action);
      const conditions = rules.flatMap((rule) =>
        typeof rule === 'string' ? (compiled(nameOf(place), rule, place.entity, place.action === 'change') ?? []) : [],
      );
      asked.set(labelOf(place), conditions.flatMap(placesAskedBy).map(labelOf));
    }
    for (const invariant of schema.table(entity).invariants) {
      const condition = compiled(entity.name, invariant.condition, entity, true);
      if (condition && someExpr(condition, needsCaller)) faults.add(dependsOnCaller(invariant));
    }
  }
  return [...faults, ...cyclesIn(asked)];
}

function placesOn(entity: Entity): RulePlace[] {
  const members = [...entity.members.values()].flatMap(withInner);
  return [
    ...ENTITY_ACTIONS.map((action) => ({ entity, action })),
    ...members.flatMap((member) => MEMBER_ACTIONS.map((action) => onMember(member, action))),
  ];
}

function withInner(member: Member): Member[] {
  const inner = member.kind === 'field' && member.type.kind === 'embeddable' ? [...member.type.fields.values()] : [];
  return [member, ...inner.flatMap(withInner)];
}

function labelOf(place: RulePlace): string {
  return `${nameOf(place)} (${place.action})`;
}

function needsCaller({ kind }: Expr): boolean {
  return kind === 'input' || kind === 'can';
}

function dependsOnCaller({ entity, condition }: Invariant): string {
  return `${entity.name}: the invariant "${condition}" holds whoever writes, so it cannot use $context or can(). Use a "change" rule.`;
}

/** `asked` has, for each rule, those that it asks about. */
function cyclesIn(asked: ReadonlyMap<string, readonly string[]>): string[] {
  const faults: string[] = [];
  const seen = new Set<string>();
  const visit = (rule: string, trail: readonly string[]): void => {
    if (trail.includes(rule)) {
      const cycle = [...trail.slice(trail.indexOf(rule)), rule].join(' asks ');
      faults.push(`${rule}: rules ask about one another with can(): ${cycle}. Write one of them out.`);
    }
    if (seen.has(rule)) return;
    seen.add(rule);
    for (const next of new Set(asked.get(rule))) visit(next, [...trail, rule]);
  };
  for (const rule of asked.keys()) visit(rule, []);
  return faults;
}
