import { createHash } from 'node:crypto';
import { partsOf, rootOf, type Expr, type Read, type RowPath, type RowSet, isWalk } from '#checker';
import type { RequestState } from '../../request/state.js';
import type { Getter } from '../compilation.js';
import { getterOf, isBoundValue } from '../expression/bound-value.js';
import type { SqlScope } from '../scope.js';

/*
 * Format 1 is "c1", then base64url of the JSON [inclusive, ...keys], a dot, and a checksum over that and the sort.
 * It has no secret, so any instance can read it; a forged one can only move within rows that the caller may read.
 */
const VERSION = 'c1';
const CHECKSUM_LENGTH = 11;

export interface Cursor {
  /** The row's sort keys, as the database prints them. */
  readonly keys: readonly (string | null)[];
  /** The row itself belongs to the page. Only an empty page gives such a cursor. */
  readonly inclusive: boolean;
}

export function encodeCursor({ keys, inclusive }: Cursor, sort: string): string {
  const body = `${VERSION}${Buffer.from(JSON.stringify([Number(inclusive), ...keys])).toString('base64url')}`;
  return `${body}.${checksum(body, sort)}`;
}

/** Undefined for a cursor that is damaged or was made for another sort. */
export function decodeCursor(text: string, sort: string, length: number): Cursor | undefined {
  const body = text.slice(0, -CHECKSUM_LENGTH - 1);
  if (!body.startsWith(VERSION) || text !== `${body}.${checksum(body, sort)}`) return undefined;
  const parsed = parse(Buffer.from(body.slice(VERSION.length), 'base64url').toString());
  if (!Array.isArray(parsed) || parsed.length !== length + 1) return undefined;
  const [inclusive, ...keys] = parsed as unknown[];
  return keys.every((key) => key === null || typeof key === 'string')
    ? { keys, inclusive: inclusive === 1 }
    : undefined;
}

function checksum(body: string, sort: string): string {
  return createHash('sha256').update(`${sort}\n${body}`).digest('base64url').slice(0, CHECKSUM_LENGTH);
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/**
 * Names a sort by what it means, whatever its spelling and whichever caller or instance compiled it.
 * Cursors hold a checksum over this, so changing it needs a new cursor version.
 */
export function sortSignature(scope: SqlScope, { rows, sort }: Read): (state: RequestState) => string {
  const values: Getter[] = [];
  const describe = (expr: Expr): unknown => {
    if (isBoundValue(expr)) values.push(getterOf(scope, expr));
    for (const { most } of 'rows' in expr ? expr.rows.steps.filter(isWalk) : [])
      if (most) values.push(getterOf(scope, most));
    return [labelOf(expr), ...partsOf(expr).map(describe)];
  };
  const keys = sort.map(({ value, descending, nullsFirst }) => [describe(value), descending, nullsFirst]);
  // Without a sort the order is the mapping's, which a relation may have of its own.
  const order = sort.length > 0 ? keys : rows.steps.map((step) => step.name);
  return signing(JSON.stringify([rootOf(rows.row.entity).name, order]), values);
}

function signing(fixed: string, values: readonly Getter[]): (state: RequestState) => string {
  return (state) => `${fixed}${JSON.stringify(values.map((get) => get(state)))}`;
}

function labelOf(expr: Expr): string {
  switch (expr.kind) {
    case 'constant':
    case 'input':
      return '?';
    case 'field':
      return `${stepsOf(expr.of)}/${expr.fields.map((field) => field.name).join('.')}`;
    case 'id':
    case 'type':
    case 'gid':
      return `${stepsOf(expr.of)}/@${expr.kind}`;
    case 'jsonPath':
      return JSON.stringify(expr.keys);
    case 'compare':
    case 'arithmetic':
      return expr.operator;
    case 'call':
      return expr.name;
    case 'appCall':
      return expr.function.name;
    case 'exists':
      return `some ${stepsOf(expr.rows)}`;
    case 'aggregate':
      return `${expr.name} ${stepsOf(expr.rows)}`;
    case 'can':
      return `can ${expr.action}`;
    default:
      return expr.kind;
  }
}

function stepsOf({ row, steps }: RowPath | RowSet): string {
  return [rootOf(row.entity).name, ...steps.map((step) => step.name)].join('.');
}
