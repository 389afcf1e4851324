import type { EntityMetadata, MetadataStorage } from '@mikro-orm/core';
import type { MemberRules } from '../../request/rules.js';
import { bothMemberRules, bothRules } from './both-rules.js';
import { storedMarks } from './mark-store.js';
import type { ClassMarks, EntityMarks, PropertyMarks } from './marks.js';

/** Everything said of one entity or embeddable. */
export interface MergedMarks extends Omit<ClassMarks, 'role' | 'properties'> {
  /** More than one is a fault. */
  readonly roles: readonly ('master' | 'detail')[];
  readonly properties: ReadonlyMap<string, PropertyMarks>;
  /** Each action that a mark names with `undefined`, which may be an import that had not loaded yet. */
  readonly undefinedRules: readonly UndefinedRule[];
}

export interface UndefinedRule {
  readonly property?: string;
  readonly action: string;
}

/** The marks of one property, and what the lists of its class say of it. Each is absent where there is no such list. */
export interface ListedMarks extends PropertyMarks {
  readonly exposed?: boolean;
  readonly writable?: boolean;
}

const UNMARKED: MergedMarks = { roles: [], properties: new Map(), undefinedRules: [] };

/** Gathers marks from decorators, from the `marks` option and from base classes. */
export class MarkReader {
  constructor(
    private readonly metadata: MetadataStorage,
    private readonly configured: readonly EntityMarks[],
  ) {}

  /** The marks of a class and its bases, short of the entity `base`, which keeps its own. */
  read(meta: EntityMetadata, base?: EntityMetadata): MergedMarks {
    const above = base ? this.ancestry(base) : [];
    const own = this.ancestry(meta).filter((target) => !above.includes(target));
    const merged = own.map((target) => this.marksOn(target)).reduceRight(inherit, UNMARKED);
    return { ...merged, name: this.marksOn(meta.class).name };
  }

  /** The names of the configured entities that this ORM does not know. */
  strays(): string[] {
    const known = new Set([...this.metadata].flatMap((meta) => this.ancestry(meta)));
    return this.configured.map(classOf).flatMap((target) => (known.has(target) ? [] : [target.name]));
  }

  /** Nearest first. An entity schema can extend another that its class does not. */
  ancestry(meta: EntityMetadata): object[] {
    const classes: object[] = [];
    for (let at: unknown = meta.class; typeof at === 'function'; at = Object.getPrototypeOf(at)) classes.push(at);
    const base = meta.extends && this.metadata.find(meta.extends);
    const above = base && base.class !== meta.class ? this.ancestry(base) : [];
    return [...classes.filter((target) => !above.includes(target)), ...above];
  }

  private marksOn(target: object): MergedMarks {
    const configured = this.configured.filter((marks) => classOf(marks) === target);
    return [...storedMarks(target), ...configured].reduce(amend, UNMARKED);
  }
}

function classOf({ entity }: EntityMarks): { readonly name: string } {
  return typeof entity === 'function' ? entity : entity.meta.class;
}

/** On one class, a later mark replaces an earlier one for the same action. */
function amend(merged: MergedMarks, marks: ClassMarks): MergedMarks {
  const properties = Object.entries(marks.properties ?? {}) as [string, PropertyMarks][];
  return {
    ...bothLists(merged, marks),
    undefinedRules: [
      ...merged.undefinedRules,
      ...undefinedIn(marks.access),
      ...properties.flatMap(([property, each]) => undefinedIn(each?.access).map((rule) => ({ ...rule, property }))),
    ],
    name: marks.name ?? merged.name,
    roles: [...new Set([...merged.roles, ...(marks.role ? [marks.role] : [])])],
    guards: [...(merged.guards ?? []), ...(marks.guards ?? [])],
    invariants: (merged.invariants ?? []).concat(marks.invariants ?? []),
    access: combine(merged.access, marks.access, (a, b) => ({ ...a, ...b })),
    properties: mergeProperties(merged.properties, properties, (a, b) => ({ ...a, ...b })),
  };
}

/** A subclass adds to its base's rules, and never lifts them. */
function inherit(base: MergedMarks, own: MergedMarks): MergedMarks {
  return {
    ...bothLists(base, own),
    undefinedRules: [...base.undefinedRules, ...own.undefinedRules],
    roles: own.roles.length > 0 ? own.roles : base.roles,
    guards: [...(base.guards ?? []), ...(own.guards ?? [])],
    invariants: [...(base.invariants ?? []), ...(own.invariants ?? [])],
    access: combine(base.access, own.access, bothRules),
    properties: mergeProperties(base.properties, own.properties, bothMemberRules),
  };
}

type Lists = Pick<ClassMarks, 'expose' | 'writable'>;

/** A later list adds to an earlier one. */
export function bothLists(earlier: Lists, later: Lists): Lists {
  const both = (name: keyof Lists): Lists['expose'] => combine(earlier[name], later[name], (a, b) => [a, b].flat());
  return { expose: both('expose'), writable: both('writable') };
}

export function undefinedIn(rules: unknown): UndefinedRule[] {
  const entries = typeof rules === 'object' ? Object.entries(rules ?? {}) : [];
  return entries.flatMap(([action, rule]) => (rule === undefined ? [{ action }] : []));
}

/** The marks of several classes, or of several names, that stand for one property. */
export function allMarks(marks: readonly (PropertyMarks | undefined)[]): PropertyMarks {
  return marks.reduce<PropertyMarks>((all, each) => mergeProperty(all, each ?? {}, bothMemberRules), {});
}

type MergeRules = (earlier: MemberRules, later: MemberRules) => MemberRules;

function mergeProperties(
  earlier: ReadonlyMap<string, PropertyMarks>,
  later: Iterable<[string, PropertyMarks]>,
  mergeRules: MergeRules,
): Map<string, PropertyMarks> {
  const merged = new Map(earlier);
  for (const [name, marks] of later) merged.set(name, mergeProperty(merged.get(name) ?? {}, marks, mergeRules));
  return merged;
}

function mergeProperty(earlier: PropertyMarks, later: PropertyMarks, mergeRules: MergeRules): PropertyMarks {
  const checks = combine(earlier.checks, later.checks, (a, b) => [...a, ...b]);
  return { ...earlier, ...later, checks, access: combine(earlier.access, later.access, mergeRules) };
}

function combine<T>(a: T | undefined, b: T | undefined, merge: (a: T, b: T) => T): T | undefined {
  return a && b ? merge(a, b) : (a ?? b);
}
