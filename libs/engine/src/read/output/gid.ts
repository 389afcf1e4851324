import { encodeGid, rootOf, type RowPath } from '#checker';
import { isNull, not, when } from '../../sql/condition.js';
import { operand, TEXT, type Operand } from '../../sql/operand.js';
import { idOf } from '../door/references.js';
import type { Scope } from '../scope.js';
import { assemble, jsonOf, type Json } from './json.js';

/** `@gid`, built as `encodeGid` builds it, so that selecting one needs no JavaScript. */
export function gidOf(scope: Scope, path: RowPath): Operand {
  const id = idOf(scope, path);
  const head = encodeGid(rootName(path), '');
  const text = assemble(scope, [{ text: head }, scope.dialect.hex(jsonOf(scope, id).sql)]);
  return operand(when(!id.nullable || not(isNull(id.sql)), text), TEXT, id.nullable);
}

export function gidJson(scope: Scope, path: RowPath): Json {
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
