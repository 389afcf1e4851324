import type { EntityRules } from '../../request/rules.js';
import { UnsupportedMapping } from '../model-error.js';
import type { ClassMarks, PropertyMarks } from './marks.js';

export function checkEntityRules(rules: EntityRules | undefined): void {
  checkRules(rules, ['read', 'create', 'update', 'delete', 'write', 'change']);
}

export function checkLists(marks: Pick<ClassMarks, 'expose' | 'writable'>): void {
  for (const option of ['expose', 'writable'] as const) {
    const list: unknown = marks[option];
    if (list === undefined || (Array.isArray(list) && list.every((name) => typeof name === 'string'))) continue;
    throw new UnsupportedMapping(`"${option}" takes a list of property names.`);
  }
}

/** Refuses marks that would otherwise do nothing, which for a rule or a check means letting everything through. */
export function checkPropertyMarks(marks: PropertyMarks, isRelation: boolean): void {
  checkRules(marks.access, ['read', 'write', 'create', 'update']);
  if (marks.relation && !isRelation)
    throw new UnsupportedMapping('@Owned and @Linked go on relations. A field needs no mark.');
  if (marks.checks?.some(({ check }) => typeof check !== 'function' && !(check && '~standard' in Object(check)))) {
    throw new UnsupportedMapping('@CheckIf takes a function or a Standard Schema.');
  }
  if (marks.derive && typeof marks.derive.from !== 'function')
    throw new UnsupportedMapping('@DeriveFrom takes a function.');
}

function checkRules(rules: EntityRules | undefined, actions: readonly string[]): void {
  if (rules !== undefined && (typeof rules !== 'object' || rules === null)) {
    throw new UnsupportedMapping(`@Access takes an object with any of ${actions.join(', ')}.`);
  }
  for (const [action, rule] of Object.entries(rules ?? {})) {
    if (!actions.includes(action))
      throw new UnsupportedMapping(`@Access has no "${action}" here. Use ${actions.join(', ')}.`);
    if (!['undefined', 'boolean', 'string', 'function'].includes(typeof rule)) {
      throw new UnsupportedMapping(`the "${action}" rule must be a boolean, a condition in a string, or a function.`);
    }
  }
}
