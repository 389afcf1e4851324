import type { ObjectOutput, Output, ValueOutput } from '#checker';
import { when } from '../../sql/condition.js';
import { NULL } from '../../sql/sql.js';
import { batched } from '../batch.js';
import type { SqlScope } from '../scope.js';
import { isOneOf } from '../sources/classes.js';
import { computedJson } from './computed.js';
import { fieldJson, gidJson, selectedField } from './field.js';
import { jsonOf, objectJson, type JsonSql } from './json.js';
import { sharedChild } from './shared-child.js';

/** What one row turns into. */
export function outputJson(scope: SqlScope, output: Output): JsonSql {
  switch (output.kind) {
    case 'object':
      return selectionJson(scope, output);
    case 'value':
      return valueJson(scope, output);
    case 'read':
      return scope.read(output.read);
    case 'computed':
      return computedJson(scope, output);
    case 'cursor':
      return { sql: NULL, present: (_, { cursor }) => cursor?.() };
  }
}

function selectionJson(scope: SqlScope, selection: ObjectOutput): JsonSql {
  const properties = selection.entries.map(({ key, aliased, only, output }) => ({
    key,
    aliased,
    only: !only || isOneOf(scope, scope.source(selection.row), only),
    json:
      output.kind === 'read'
        ? (batched(scope, output.read) ??
          (only ? undefined : sharedChild(scope, selection, output.read)) ??
          scope.read(output.read))
        : outputJson(scope, output),
  }));
  const object = objectJson(scope, properties);
  return { ...object, sql: when(!selection.when || scope.condition(selection.when), object.sql) };
}

function valueJson(scope: SqlScope, { value, serializedBy, whole }: ValueOutput): JsonSql {
  if (value.kind === 'field' && whole) return fieldJson(scope, scope.source(value.of.row), value.fields, true);
  if (value.kind === 'field') return selectedField(scope, value, serializedBy !== undefined);
  return value.kind === 'gid' ? gidJson(scope, value.of) : jsonOf(scope, scope.value(value));
}
