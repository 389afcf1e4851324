import { LRUCache } from 'lru-cache';
import { concreteClasses, lineage, type Entity, type Member } from '#checker';
import type { Action, EntityAction, EntityRules, MemberAction, Rule } from '../request/rules.js';
import { ruleFor } from '../schema/marks/both-rules.js';
import { mappingOf, type Schema } from '../schema/schema.js';

/** The rules for masters that have no `@Access`. */
export type DefaultAccess = Rule | EntityRules;

/** The rules that apply to a row or a property. `CallerPolicy` evaluates them for one caller. */
export class Policy {
  private readonly fallback: EntityRules;
  private readonly warned = new LRUCache<string, true>({ max: 1_000 });
  private readonly known = new Map<Entity, Partial<Record<EntityAction, readonly Rule[]>>>();

  constructor(
    private readonly schema: Schema,
    access: DefaultAccess = false,
    private readonly warn?: (message: string) => void,
  ) {
    this.fallback = typeof access === 'object' ? access : { read: access, write: access };
  }

  /** For rows of exactly this class: its own rules and those of its bases. A detail's owners are not counted. */
  rulesOf(entity: Entity, action: EntityAction): readonly Rule[] {
    let known = this.known.get(entity);
    if (!known) this.known.set(entity, (known = {}));
    const named = (known[action] ??= this.named(entity, action));
    return named.length === 0 && entity.role === 'master' && action !== 'change' ? [false] : named;
  }

  /** Whether a rule of any class, or for a detail one of its owners, names the action. */
  hasRule(entity: Entity, action: Action): boolean {
    if (concreteClasses(entity).some((each) => this.declaresRule(each, action))) return true;
    return entity.parent !== undefined && this.hasRule(entity.parent.target, 'update');
  }

  /** Whether a rule for rows of exactly this class names the action. */
  declaresRule(entity: Entity, action: EntityAction): boolean {
    return this.named(entity, action).length > 0;
  }

  /** Without a `write` rule, a property can be written only where it can be read. */
  ruleOf(member: Member, action: MemberAction): Rule {
    const { access, unlisted } = mappingOf(this.schema, member);
    if (action !== 'read' && unlisted && !(member.kind === 'relation' && member.role === 'parent')) return false;
    return access?.[action] ?? (action === 'read' ? undefined : access?.write) ?? access?.read ?? true;
  }

  /** Whether its rule for the action, or for both, is `false` for every caller; or that of a relation's other side. */
  isNeverWritten(member: Member, action?: 'create' | 'update'): boolean {
    const refuses = (side: Member, only?: MemberAction): boolean =>
      (only ? [only] : (['create', 'update'] as const)).every((each) => this.ruleOf(side, each) === false);
    return (
      refuses(member, action) || (member.kind === 'relation' && member.inverse !== undefined && refuses(member.inverse))
    );
  }

  /** For a fault of a rule that only a request can show, and that each such request would show again. */
  warnOnce(message: string): void {
    if (!this.warned.has(message)) this.warn?.(message);
    this.warned.set(message, true);
  }

  /** The masters that nobody can use, for want of any rule. */
  closedMasters(): string[] {
    if (Object.values(this.fallback).some((rule) => rule !== false)) return [];
    return [...this.schema.model.entities.values()]
      .filter((entity) => entity.role === 'master' && concreteClasses(entity).includes(entity))
      .filter((entity) => lineage(entity).every((each) => !this.schema.table(each).access))
      .map((entity) => entity.name);
  }

  private named(entity: Entity, action: EntityAction): Rule[] {
    const declared = lineage(entity).flatMap((each) => this.schema.table(each).access ?? []);
    const sets = declared.length === 0 && entity.role === 'master' ? [this.fallback] : declared;
    return sets.flatMap((rules) => ruleFor(rules, action) ?? []);
  }
}
