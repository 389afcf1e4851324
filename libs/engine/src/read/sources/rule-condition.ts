import type { Entity } from '#checker';
import { FcError } from '#language';
import type { ResolvedRule } from '../../access/caller-policy.js';
import { inputsOf } from '../../cache/dependencies.js';
import { and, type Condition } from '../../sql/condition.js';
import type { Source, SqlScope } from '../scope.js';
import { withoutNewLinks } from './written-rows.js';

/** Whether a row meets a rule of `entity`, or an invariant. With `hasOld`, the condition may use `@old`. */
export function meetsRule(
  scope: SqlScope,
  source: Source,
  entity: Entity,
  resolved: ResolvedRule,
  hasOld = false,
): Condition {
  if (typeof resolved === 'boolean') return resolved;
  const { text, from } = resolved;
  const { ruleChecker, policy } = scope.compilation.context;
  const { rule: asking, visibility } = scope.at;

  const name = `${entity.name} "${text}"`;
  const trail = [...(asking?.trail ?? []), name];
  if (asking?.trail?.includes(name)) {
    policy.warnOnce(`Rules ask about one another with can(), so the request is refused: ${trail.join(' asks ')}.`);
    throw new FcError('FORBIDDEN', 'The access rules for this request depend on one another, so it is refused.');
  }

  const { expr, row, old } = ruleChecker.check(text, entity, { hasOld, inputs: inputsOf(scope.tracker, from) });
  // What a rule asks about is as far from the written island as the path that led to it.
  const own = { ...source, onIsland: !asking || source.onIsland };
  const rows = new Map([[row, own]]);
  if (old) rows.set(old, { ...own, old: true, joined: new Map(), reusable: new Map() });
  const inner = scope.with({ visibility: 'filtered', rows, rule: { from, trail, hiddenLinks: asking?.hiddenLinks } });
  const condition = inner.condition(expr);
  return visibility === 'mandatoryFilters' ? and([condition, withoutNewLinks(inner, expr)]) : condition;
}
