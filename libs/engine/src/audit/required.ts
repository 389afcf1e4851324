import { EventType } from '@mikro-orm/core';
import type { Entity } from '#checker';
import { initialValues } from '../schema/initial-values.js';
import { mappingOf } from '../schema/schema.js';
import type { AuditedModel, Finding } from './finding.js';

/** Required properties that make every create fail, unless a subscriber fills them in. */
export function unfillable({ schema, policy, isFilled }: AuditedModel, entity: Entity): Finding[] {
  const { meta } = schema.table(entity);
  const hasOwnCode =
    meta.class.length > 0 || [EventType.onInit, EventType.beforeCreate].some((event) => meta.hooks[event]?.length);
  if (entity.abstract || hasOwnCode || isFilled?.(masterOf(entity)) || !mayBeCreated({ schema, policy }, entity))
    return [];
  const message =
    'it is required, but no client may write it and it has no default. Unless a subscriber fills it in, creates fail.';
  return [...new Set(entity.members.values())]
    .filter((member) => member.required && !member.primary && member !== entity.parent)
    .filter((member) => !initialValues(meta).has(mappingOf(schema, member).property?.name ?? member.name))
    .filter((member) => member.hidden || policy.isNeverWritten(member, 'create'))
    .map(({ name }) => ({ place: `${entity.name}.${name}`, message }));
}

function masterOf(entity: Entity): Entity {
  return entity.parent ? masterOf(entity.parent.target) : entity;
}

function mayBeCreated({ schema, policy }: AuditedModel, entity: Entity): boolean {
  const isOpen = (each: Entity, action: 'create' | 'update'): boolean => !policy.rulesOf(each, action).includes(false);
  const owner = entity.parent?.target;
  if (!isOpen(entity, 'create') || (entity.parent && policy.isNeverWritten(entity.parent, 'create'))) return false;
  return !owner || mayBeCreated({ schema, policy }, owner) || (!owner.parent && isOpen(owner, 'update'));
}
