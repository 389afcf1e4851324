import { isDeepStrictEqual } from 'node:util';
import type { Allowed, ExposedEntity, ExposedOperation, ExposedProperty } from '#engine';
import type { Snapshot } from './snapshot.js';
import { describeAllowed, describeOperation, rulesOf, useOf } from './wording.js';

export interface Change {
  /** A rule that differs is `changed`, since only a reader can tell which way. */
  readonly effect: 'opened' | 'changed' | 'closed';
  readonly place: string;
  readonly message: string;
}

type Named<T> = Readonly<Record<string, T>>;

const EFFECTS = ['opened', 'changed', 'closed'];
const ACTIONS = ['read', 'create', 'update', 'delete'] as const;

/** What differs between two snapshots, but for their findings. What opens comes first. */
export function changesBetween(before: Snapshot, after: Snapshot): Change[] {
  const [old, now] = [before.module, after.module];
  const changes = [
    ...ofValue('FcModule', 'path', old.path, now.path),
    ...ofList('FcModule', 'guard', old.guards, now.guards),
    ...ofList('FcModule', 'instruction guard', old.instructionGuards, now.instructionGuards),
    ...ofAllowed('FcModule', 'any text', !old.onlyOperations, !now.onlyOperations),
    ...byName(old.routes, now.routes, (name, a = false, b = false) => ofAllowed('FcModule', name, a, b)),
    ...ofValues('FcModule', old.settings, now.settings),
    ...byName(before.operations, after.operations, (name, a, b) => ofOperation(`Operation ${name}`, a, b)),
    ...byName(before.entities, after.entities, ofEntity),
  ];
  return changes.sort((a, b) => EFFECTS.indexOf(a.effect) - EFFECTS.indexOf(b.effect));
}

function byName<T>(before: Named<T>, after: Named<T>, compare: (name: string, a?: T, b?: T) => Change[]): Change[] {
  const [old, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...now.keys(), ...old.keys()])].flatMap((name) => compare(name, old.get(name), now.get(name)));
}

function ofOperation(place: string, before?: ExposedOperation, after?: ExposedOperation): Change[] {
  if (!after) return [{ effect: 'closed', place, message: 'is gone' }];
  if (!before) return [{ effect: 'opened', place, message: `is new, for ${describeOperation(after)}` }];
  return [
    ...ofAllowed(place, 'call', before.access, after.access),
    ...ofAllowed(place, 'write', before.writes, after.writes, 'whoever may call it'),
    ...ofValue(place, 'text', before.text, after.text),
  ];
}

function ofEntity(name: string, before?: ExposedEntity, after?: ExposedEntity): Change[] {
  if (!after) return [{ effect: 'closed', place: name, message: 'is gone' }];
  const properties = byName(before?.properties ?? {}, after.properties, (property, a, b) =>
    ofProperty(`${name}.${property}`, a, b),
  );
  if (!before) {
    const actions = ACTIONS.map((action) => `${action}: ${describeAllowed(after[action], name)}`);
    return [{ effect: 'opened', place: name, message: `is new. ${actions.join('; ')}` }, ...properties];
  }
  return [
    ...(['role', 'owner', 'base', 'expression'] as const).flatMap((key) => ofValue(name, key, before[key], after[key])),
    ...ACTIONS.flatMap((action) => ofAllowed(name, action, before[action], after[action])),
    ...ofList(name, 'guard', before.guards, after.guards),
    ...ofList(name, 'filter', Object.keys(before.filters), Object.keys(after.filters)),
    ...byName(before.filters, after.filters, (filter, a, b) => (a && b ? ofValue(name, `filter ${filter}`, a, b) : [])),
    ...properties,
  ];
}

function ofProperty(place: string, before?: ExposedProperty, after?: ExposedProperty): Change[] {
  if (!after) return [{ effect: 'closed', place, message: 'is no longer exposed' }];
  if (!before) {
    return [
      { effect: 'opened', place, message: `is newly exposed: ${[useOf(after), ...rulesOf(after, place)].join('; ')}` },
    ];
  }
  return [
    ...ofValue(place, 'type', before.type, after.type),
    ...ofValues(place, before.mapping, after.mapping),
    ...(['read', 'create', 'update'] as const).flatMap((action) =>
      ofAllowed(place, action, before[action], after[action], `whoever may ${action} the row`),
    ),
  ];
}

function ofAllowed(place: string, action: string, before: Allowed, after: Allowed, everyone?: string): Change[] {
  if (isDeepStrictEqual(before, after)) return [];
  const effect = includes(after, before) ? 'opened' : includes(before, after) ? 'closed' : 'changed';
  // A function that kept its name is shown with its source.
  const withSource = describeAllowed(before) === describeAllowed(after);
  const [was, is] = [before, after].map(
    (each) => (each === true && everyone) || describeAllowed(each, place, withSource),
  );
  return [{ effect, place, message: `${action}: ${is} (was: ${was})` }];
}

/** Whether `wide` asks for nothing that `narrow` does not. */
function includes(wide: Allowed, narrow: Allowed): boolean {
  if (wide === true || narrow === false) return true;
  if (wide === false || narrow === true) return false;
  return wide.every((each) => narrow.some((other) => isDeepStrictEqual(each, other)));
}

/** Guards and filters only ever restrict. */
function ofList(place: string, noun: string, before: readonly string[], after: readonly string[]): Change[] {
  const lost = before.filter((name) => !after.includes(name));
  const gained = after.filter((name) => !before.includes(name));
  return [
    ...lost.map((name) => ({ effect: 'opened', place, message: `has lost the ${noun} ${name}` }) as const),
    ...gained.map((name) => ({ effect: 'closed', place, message: `has the new ${noun} ${name}` }) as const),
  ];
}

function ofValues(place: string, before: Named<string> = {}, after: Named<string> = {}): Change[] {
  return byName(before, after, (key, a, b) => ofValue(place, key, a, b));
}

function ofValue(place: string, key: string, before: unknown, after: unknown): Change[] {
  if (before === after) return [];
  return [{ effect: 'changed', place, message: `${key}: ${after ?? 'none'} (was: ${before ?? 'none'})` }];
}
