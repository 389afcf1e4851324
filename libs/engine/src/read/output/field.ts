import { encodeGid, rootOf, type Field, type FieldValue, type RowPath } from '#checker';
import { and, isNull, not, when } from '../../sql/condition.js';
import { nullTest, operand, TEXT, type Operand } from '../../sql/operand.js';
import type { SqlScope, Source } from '../scope.js';
import { isPresent } from '../sources/classes.js';
import { fieldOf, fieldShows } from '../sources/fields.js';
import { atEndOf, idOf } from '../sources/references.js';
import { assemble, jsonOf, listOf, objectJson, type JsonSql } from './json.js';
import type { Present } from './presentation.js';

/** A selected field: an embeddable without what is hidden in it, a value through its serializer. */
export function selectedField(scope: SqlScope, { of, fields }: FieldValue, serialized: boolean): JsonSql {
  const write = serialized ? serializedJson : fieldJson;
  if (of.steps.length === 0) return write(scope, scope.source(of.row), fields);
  let present: Present | undefined;
  const text = atEndOf(scope, of, (inner, source) => {
    const json = write(inner, source, fields);
    present = json.present;
    return operand(json.sql, TEXT);
  });
  return { sql: text.sql, present };
}

/** `whole` keeps the hidden fields of an embeddable, for the app's own code. */
export function fieldJson(scope: SqlScope, source: Source, fields: readonly Field[], whole = false): JsonSql {
  const field = fields.at(-1) as Field;
  const { storage } = scope.schema.field(field);
  const value = fieldOf(scope, source, fields);
  if (field.type.kind === 'embeddable') {
    const { view } = scope.compilation.callerPolicy;
    const inner = [...field.type.fields.values()];
    const ruled = scope.at.visibility === 'caller' && inner.some((each) => hasRule(scope, each));
    if (storage.kind === 'inline' || ruled || whole) {
      const open = scope.at.visibility !== 'caller';
      const shown = inner.filter((each) => !each.needs && (whole || (!each.hidden && (open || view.member(each)))));
      const object = objectJson(
        scope,
        shown.map((each) => {
          const path = [...fields, each];
          return {
            key: each.name,
            json: whole ? fieldJson(scope, source, path, true) : serializedJson(scope, source, path),
          };
        }),
      );
      const held = whole ? fieldOf(scope.with({ visibility: 'filtered' }), source, fields) : value;
      const shows = and([!whole || fieldShows(scope, source, fields), not(nullTest(held))]);
      return { ...object, sql: when(shows, object.sql) };
    }
  }
  const present = storage.kind === 'document' || storage.kind === 'key' ? storage.present : undefined;
  const json = jsonOf(scope, value);
  return present
    ? { sql: json.sql, size: json.size, present: (stored) => (stored === null ? null : present(stored)) }
    : json;
}

/** The value is wrapped in a list, so that a null in the column reaches the serializer and a masked value does not. */
function serializedJson(scope: SqlScope, source: Source, fields: readonly Field[]): JsonSql {
  const { serialize } = scope.schema.field(fields.at(-1) as Field);
  const json = fieldJson(scope, source, fields);
  if (!serialize) return json;
  const shows = and([isPresent(scope, source), fieldShows(scope, source, fields)]);
  const present: Present = (sent, presentation) => {
    if (!Array.isArray(sent)) return null;
    try {
      return serialize(json.present ? json.present(sent[0], presentation) : sent[0]) ?? null;
    } catch (error) {
      if (presentation.state.lookup.skipsFailedSerializers) return undefined;
      throw error;
    }
  };
  return { sql: when(shows, listOf(scope, [json.sql])), present };
}

function hasRule(scope: SqlScope, field: Field): boolean {
  const inner = field.type.kind === 'embeddable' ? [...field.type.fields.values()] : [];
  return (
    scope.compilation.callerPolicy.decideMember(field, 'read') !== true || inner.some((each) => hasRule(scope, each))
  );
}

/** `@gid`, built as `encodeGid` builds it, so that selecting one needs no JavaScript. */
export function gidOf(scope: SqlScope, path: RowPath): Operand {
  const id = idOf(scope, path);
  const head = encodeGid(rootName(path), '');
  const text = assemble(scope, [{ text: head }, scope.dialect.hex(jsonOf(scope, id).sql)]);
  return operand(when(!id.nullable || not(isNull(id.sql)), text), TEXT, id.nullable);
}

export function gidJson(scope: SqlScope, path: RowPath): JsonSql {
  const { sql, present } = jsonOf(scope, idOf(scope, path));
  if (!present) return jsonOf(scope, gidOf(scope, path));
  // A global id holds the key as clients see it, which here only the app's code can tell.
  const name = rootName(path);
  return {
    sql,
    present: (id, presentation) => (id === null ? null : encodeGid(name, JSON.stringify(present(id, presentation)))),
  };
}

function rootName({ row, steps }: RowPath): string {
  return rootOf(steps.at(-1)?.target ?? row.entity).name;
}
