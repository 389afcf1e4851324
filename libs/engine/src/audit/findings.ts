import type { Entity } from '#checker';
import type { DefaultAccess } from '../access/policy.js';
import { undefinedIn } from '../schema/marks/mark-reader.js';
import {
  exposedSecrets,
  listsWithoutBase,
  markedButHidden,
  maskedKeys,
  unmaskedCopies,
  unmaskedPivots,
  writableOnOneSide,
} from './exposure.js';
import { type AuditedModel, type Finding, markedEntities } from './finding.js';
import { unfillable } from './required.js';
import { substringTests, undefinedRule, undefinedRules } from './rules.js';

const CHECKS: readonly ((model: AuditedModel, entity: Entity) => Finding[])[] = [
  exposedSecrets,
  markedButHidden,
  listsWithoutBase,
  writableOnOneSide,
  unfillable,
  undefinedRules,
  substringTests,
  unmaskedCopies,
  unmaskedPivots,
  maskedKeys,
];

/** What the start-up warns of. A subclass finds its base's again, so each is given once. */
export function findingsIn(model: AuditedModel, access: DefaultAccess | undefined): Finding[] {
  const findings = [
    ...undefinedIn(access).map(({ action }) => undefinedRule('The option "access"', action)),
    ...markedEntities(model.schema).flatMap((entity) => CHECKS.flatMap((check) => check(model, entity))),
  ];
  return [...new Map(findings.map((each) => [`${each.place} ${each.message}`, each])).values()];
}
