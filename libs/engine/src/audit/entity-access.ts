import { concreteClasses, type Entity, lineage, type Member, type Relation } from '#checker';
import type { Action, EntityAction, MemberAction } from '../request/rules.js';
import { ruleFor } from '../schema/marks/both-rules.js';
import { keyLinks } from '../schema/schema.js';
import type { AuditedModel } from './finding.js';
import { type Allowed, allOf, allowedBy, anyOf, implies } from './requirements.js';

/** All that a caller must meet to use a row or a property. It spells out what `CallerPolicy` decides for one caller. */
export class EntityAccess {
  constructor(private readonly model: AuditedModel) {}

  /** For rows of exactly this class. */
  ofClass(entity: Entity, action: Action): Allowed {
    if (action === 'read') return this.read(entity);
    if (action === 'create') return isWritable(entity) && this.create(entity);
    const [rules, read] = [this.change(entity, action), this.read(entity)];
    return allOf(rules, implies(rules, read) || referenceTo(read, 'read', entity));
  }

  /** For rows of the class or of any subclass. */
  ofFamily(entity: Entity, action: Action): Allowed {
    return this.anyClass(entity, (each) => this.ofClass(each, action));
  }

  /** A property's own rule. `place` is its name in a report. */
  ofMember(member: Member, action: MemberAction, place = `${member.entity.name}.${member.name}`): Allowed {
    return allowedBy(this.model.policy.ruleOf(member, action), { from: place });
  }

  private read(entity: Entity): Allowed {
    const sides = keyLinks(entity).flatMap((link) => (link.inverse ? [link, link.inverse] : [link]));
    const { parent } = entity;
    return allOf(
      this.own(entity, 'read'),
      ...sides.map((side) => this.ofMember(side, 'read')),
      !parent || allOf(this.ofFamily(parent.target, 'read'), this.ofMember(parent.inverse as Relation, 'read')),
    );
  }

  private create(entity: Entity): Allowed {
    const { parent } = entity;
    if (!parent) return this.own(entity, 'create');
    const through = (action: 'create' | 'update'): Allowed =>
      allOf(this.ofFamily(parent.target, action), this.ofMember(parent.inverse as Relation, action));
    return allOf(
      this.own(entity, 'create'),
      this.ofMember(parent, 'create'),
      anyOf([
        [`with a new ${parent.target.name}`, through('create')],
        [`in a stored ${parent.target.name}`, through('update')],
      ]),
    );
  }

  /** Without the need to read the row, which covers that of its owners too. */
  private change(entity: Entity, action: 'update' | 'delete'): Allowed {
    const own = allOf(isWritable(entity), this.own(entity, action), action === 'delete' || this.own(entity, 'change'));
    const { parent } = entity;
    if (!parent) return own;
    return allOf(
      own,
      this.ofMember(parent, 'write'),
      this.anyClass(parent.target, (owner) => this.change(owner, 'update')),
      this.ofMember(parent.inverse as Relation, 'update'),
    );
  }

  private anyClass(entity: Entity, allowed: (concrete: Entity) => Allowed): Allowed {
    return anyOf(concreteClasses(entity).map((each) => [`as ${each.name}`, allowed(each)]));
  }

  private own(entity: Entity, action: EntityAction): Allowed {
    const { schema, policy } = this.model;
    const declared = lineage(entity).flatMap((each) => {
      const rule = ruleFor(schema.table(each).access ?? {}, action);
      return rule === undefined ? [] : [allowedBy(rule, { from: each.name })];
    });
    if (declared.length > 0) return allOf(...declared);
    return allOf(
      ...policy.rulesOf(entity, action).map((rule) => allowedBy(rule, { from: entity.name, default: true })),
    );
  }
}

/** Stands for what the action on that entity needs, which the report spells out in its own place. */
export function referenceTo(allowed: Allowed, action: Action, entity: Entity): Allowed {
  return typeof allowed === 'boolean' ? allowed : [{ condition: `can(${action})`, from: entity.name }];
}

function isWritable({ readonly, key }: Entity): boolean {
  return !readonly && key !== undefined;
}
