import {
  freeRows,
  visitOutput,
  type Expr,
  type Output,
  type Read,
  type Row,
  type ValueType,
  relationOf,
  visitRead,
} from '#checker';
import { BOOLEAN } from '../sql/operand.js';
import type { CompilerContext } from './compilation.js';
import { amongKeys, idAt, isAlwaysDecorrelated } from './list/decorrelate.js';
import { jsonOf, type JsonSql } from './output/json.js';
import type { BatchLoader, Present } from './output/presentation.js';
import type { SqlScope } from './scope.js';
import { type Arrival, arrivalOver } from './sources/tables.js';

type BatchContext = Pick<CompilerContext, 'schema' | 'dialect'>;

/** Whether a read may need more than one statement, and so a snapshot. */
export function mayBatch(context: BatchContext, output: Output): boolean {
  let found = false;
  visitOutput(output, { read: (read) => (found ||= shouldBatch(context, read)) });
  return found;
}

/**
 * For a relation marked `fetch: 'batch'`, or one that is always decorrelated: selects a key in place of its rows. A
 * second statement then reads the rows of all keys, under the same row policies. Undefined where the read must stay in
 * this statement.
 */
export function batched(scope: SqlScope, read: Read): JsonSql | undefined {
  const { from, row, steps } = read.rows;
  const { visibility, rows } = scope.at;
  if (!from || !rows.has(from) || visibility !== 'caller' || scope.compilation.batchedRead === read) return undefined;
  if (!shouldBatch(scope, read)) return undefined;
  const source = scope.source(from);
  const outside = [...freeRows(read)];
  // A row that many parents refer to is read and sent once.
  if (outside.length === 0 && !read.group && row.entity.key && steps.every((step) => !step.many)) {
    const second = lookUp(row, steps.reduce(arrivalOver, source), read.output, read.filter);
    return deferred(scope, idAt({ row: from, steps }, row.entity.key), second);
  }
  if (!from.entity.key || outside.some((each) => each !== from) || usesDepth(read, from)) return undefined;
  const second = lookUp(from, source, { kind: 'read', read });
  return deferred(scope, idAt({ row: from, steps: [] }, from.entity.key), second, read);
}

function shouldBatch({ schema, dialect }: BatchContext, read: Read): boolean {
  if (dialect.shallow && (read.shape === 'list' || nests(read.output))) return true;
  return (
    isAlwaysDecorrelated(dialect, read) ||
    read.rows.steps.some((step) => schema.link(relationOf(step)).fetch === 'batch')
  );
}

/** The second statement finds the row by its key, and not by the walk. */
function usesDepth(read: Read, row: Row): boolean {
  let found = false;
  visitRead(read, { expr: (expr) => (found ||= expr.kind === 'depth' && expr.row === row) });
  return found;
}

function nests(output: Output): boolean {
  return output.kind === 'object' && output.entries.some((entry) => entry.output.kind === 'read');
}

/** `{ key, value }` for each row whose key is among the statement's `keys`. */
function lookUp(row: Row, { reachedBy }: Arrival, value: Output, filter?: Expr): Read {
  const id = idAt({ row, steps: [] }, row.entity.key as ValueType);
  const wanted = amongKeys(row);
  const entries = [
    { key: 'key', output: { kind: 'value', value: id } as const },
    { key: 'value', output: value },
  ];
  return {
    rows: { row, steps: [], reachedBy },
    shape: 'list',
    filter: filter ? { kind: 'and', operands: [wanted, filter], type: BOOLEAN } : wanted,
    sort: [{ value: id, descending: false, nullsFirst: false }],
    output: { kind: 'object', row, entries },
  };
}

function deferred(scope: SqlScope, key: Expr, second: Read, batchedRead = second): JsonSql {
  const { sql, present } = jsonOf(scope, scope.value(key));
  return { sql, present: loadedInBatch(second, batchedRead, present) };
}

function loadedInBatch(second: Read, batchedRead: Read, presentKey?: Present): Present {
  const loader: BatchLoader = {
    async load(keys, { read, grow }) {
      const names = keys.map((key) => JSON.stringify(key));
      const distinct = [...new Map(names.map((name, index) => [name, keys[index]])).values()];
      const rows = (await read(second, { server: { keys: distinct }, batchedRead })) as {
        key: unknown;
        value: unknown;
      }[];
      const found = new Map(rows.map(({ key, value }) => [JSON.stringify(key), { value, size: sizeOf(value) }]));
      // Each value takes the place of its key. A shared row is read once, but is written out for each of its parents.
      grow(names.reduce((sum, name) => sum + (found.get(name)?.size ?? 0) - Buffer.byteLength(name), 0));
      return names.map((name) => found.get(name)?.value);
    },
  };
  return (key, presentation) =>
    key === null ? null : presentation.batches.add(loader, loader, presentKey ? presentKey(key, presentation) : key);
}

function sizeOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value));
}
