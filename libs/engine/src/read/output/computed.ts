import type { ComputedOutput, Field, Member, Relation, Row } from '#checker';
import type { Schema } from '../../schema/schema.js';
import { and, when } from '../../sql/condition.js';
import type { SqlScope } from '../scope.js';
import { idOf } from '../sources/references.js';
import { mask } from '../sources/row-policy.js';
import { fieldJson } from './field.js';
import { jsonOf, objectJson, type JsonSql } from './json.js';
import type { BatchLoader, Present } from './presentation.js';

/** Reads what a getter or a resolver needs. Where any of that is masked, the computed field is null too. */
export function computedJson(scope: SqlScope, { row, field }: ComputedOutput): JsonSql {
  const source = scope.source(row);
  const keys = [...row.entity.members.values()].filter((member) => member.primary);
  const needs = [...new Set([...keys, ...(field.needs ?? [])])];
  const object = objectJson(
    scope,
    needs.map((need) => ({
      key: need.name,
      json: need.kind === 'field' ? fieldJson(scope, source, [need], true) : idsJson(scope, row, need),
    })),
  );
  const shows = and([field, ...(field.needs ?? [])].map((member) => mask(scope, source, member)));
  return { ...object, sql: when(shows, object.sql), present: computing(scope.schema, field, needs, object.present) };
}

function idsJson(scope: SqlScope, row: Row, relation: Relation): JsonSql {
  if (!relation.many) return jsonOf(scope, idOf(scope, { row, steps: [relation] }));
  const target = { entity: relation.target };
  const id = { kind: 'id', of: { row: target, steps: [] }, type: relation.target.key ?? { kind: 'json' } } as const;
  const rows = { row: target, from: row, steps: [relation] };
  return scope.read({ rows, shape: 'list', sort: [], output: { kind: 'value', value: id } });
}

function computing(schema: Schema, field: Field, needs: readonly Member[], finish: Present | undefined): Present {
  const mapping = schema.field(field);
  const prototype = schema.table(field.entity).meta.prototype as object;
  const resolver = mapping.storage.kind === 'computed' ? mapping.storage.resolver : undefined;
  const shown = (value: unknown): unknown =>
    value === null || value === undefined ? null : mapping.fromRuntime(value);

  const loader: BatchLoader<object> = {
    async load(rows, { state: { caller } }) {
      const values = await (await caller.resolver(resolver)).resolve(rows as never[], caller.context);
      if (values.length === rows.length) return values.map(shown);
      throw new Error(`The resolver of ${field.entity.name}.${field.name} must give one value for each row.`);
    },
  };

  return (sent, presentation) => {
    if (sent === null) return null;
    const values = (finish ? finish(sent, presentation) : sent) as Record<string, unknown>;
    // Own properties, so that the ORM's accessors on the prototype are not involved.
    const instance = Object.create(prototype) as Record<string, unknown>;
    for (const need of needs) {
      const stored = values[need.name];
      const value = need.kind === 'field' && stored !== null ? schema.field(need).toRuntime(stored) : stored;
      Object.defineProperty(instance, need.name, { value, enumerable: true, writable: true });
    }
    return resolver ? presentation.resolvers.add(field, loader, instance) : shown(instance[field.name]);
  };
}
