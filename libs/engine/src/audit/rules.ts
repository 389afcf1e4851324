import type { Entity } from '#checker';
import { tokenize } from '#language';
import type { Rule } from '../request/rules.js';
import { mappingOf } from '../schema/schema.js';
import { type AuditedModel, type Finding, placedMembers } from './finding.js';

export function undefinedRule(place: string, action: string): Finding {
  const message = `its "${action}" rule is undefined, which counts as no rule. Is there a circular import?`;
  return { place, message };
}

export function undefinedRules({ schema }: AuditedModel, entity: Entity): Finding[] {
  const { undefinedRules: rules } = schema.table(entity);
  return rules.map(({ property, action }) =>
    undefinedRule(property ? `${entity.name}.${property}` : entity.name, action),
  );
}

export function substringTests({ schema, policy }: AuditedModel, entity: Entity): Finding[] {
  const actions = ['read', 'create', 'update', 'delete', 'change'] as const;
  return [
    ...actions.flatMap((action) => policy.rulesOf(entity, action)).flatMap((rule) => substringsIn(entity.name, rule)),
    ...placedMembers(schema, entity).flatMap(({ member, place }) =>
      Object.values(mappingOf(schema, member).access ?? {}).flatMap((rule: Rule) => substringsIn(place, rule)),
    ),
  ];
}

function substringsIn(place: string, rule: Rule): Finding[] {
  const tokens = typeof rule === 'string' ? tokenize(rule).filter(({ kind }) => kind !== 'comment') : [];
  return tokens.flatMap(({ kind, text }, index) => {
    const isFirstArgument = tokens[index - 1]?.text === '(' && tokens[index - 2]?.text.toLowerCase() === 'contains';
    if (kind !== 'context' || !isFirstArgument) return [];
    const message = `contains(${text}, ...) finds a part of a text, so "admin" is in "not-admin". For a list, write "..." in ${text}.`;
    return [{ place, message }];
  });
}
