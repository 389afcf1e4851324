import { concreteClasses, type Entity, type Member } from '#checker';
import type { Ruling } from '../../access/outcome.js';
import type { Action } from '../../access/rule.js';
import { inputsOf } from '../../request/inputs.js';
import { and, or, type Condition } from '../../sql/condition.js';
import type { Scope, Source } from '../scope.js';
import { isOneOf } from './classes.js';

/** The rules of the row's own class and its bases, whichever name it was reached by. */
export function classRules(scope: Scope, source: Source, action: Action): Condition {
  const { policy } = scope.compilation.setting;
  // Classes with the same rules need no telling apart.
  const groups: { first: Entity; classes: Entity[] }[] = [];
  for (const entity of concreteClasses(source.entity)) {
    const group = groups.find(({ first }) => sameItems(policy.rulesOf(first, action), policy.rulesOf(entity, action)));
    if (group) group.classes.push(entity);
    else groups.push({ first: entity, classes: [entity] });
  }
  const conditions = groups.map(({ first }) =>
    and(scope.compilation.rulings.ofClass(first, action).map((ruling) => met(scope, source, first, ruling))),
  );
  if (conditions.every((condition) => condition === true)) return true;
  return or(groups.map(({ classes }, index) => and([isOneOf(scope, source, classes), conditions[index] ?? false])));
}

export function memberRule(scope: Scope, source: Source, member: Member, action: 'read' | 'write'): Condition {
  return met(scope, source, member.entity, scope.compilation.rulings.ofMember(member, action));
}

/** Where the member can be read from here. Rules and the engine's own look-ups see past masks. */
export function mask(scope: Scope, source: Source, member: Member): Condition {
  return scope.place.sight !== 'caller' || memberRule(scope, source, member, 'read');
}

function met(scope: Scope, source: Source, entity: Entity, ruling: Ruling): Condition {
  if (typeof ruling === 'boolean') return ruling;
  if (scope.place.rule) throw new Error(`The rule "${ruling.text}" is asked about from inside another rule.`);
  const row = { entity };
  const expr = scope.compilation.setting.ruleChecker.check(ruling.text, row, inputsOf(scope.probe, ruling.from));
  const rows = new Map([[row, { ...source, onIsland: true }]]);
  return scope.with({ sight: 'filtered', rows, rule: { from: ruling.from } }).condition(expr);
}

function sameItems(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, index) => item === b[index]);
}
