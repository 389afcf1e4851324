import { printExpression, type syntax } from '#language';
import type { Relation } from '../../model/model.js';
import type { Row } from '../../tree/expr.js';
import type { Output } from '../../tree/read.js';
import { describeType } from '../../values/describe-type.js';
import { invalidQuery, labelOf } from '../errors.js';
import { findGroupKey, notAGroupKey } from '../expression/group-key.js';
import { checkPath } from '../expression/path.js';
import { follow, originOf } from '../expression/route.js';
import { compare, entityAt, idOf, isPresent, rowAfter } from '../nodes.js';
import { checkRead, type ReadRequest, type Selected } from '../read/read.js';
import type { RankedKey } from '../read/sort.js';
import { enter, type Group, type Scope } from '../scope.js';
import type { Within } from './wanted.js';

export interface Nested {
  readonly path: syntax.Path;
  readonly clauses: syntax.Clauses;
  readonly selections: readonly syntax.Selection[];
}

export interface NestedOutput {
  readonly output: Output;
  /** Ranks inside it that sort the enclosing list. */
  readonly ranked: readonly RankedKey[];
}

type CheckNestedSelection = (selections: readonly syntax.Selection[], scope: Scope, within?: Within) => Selected;

/** What an item with `{ }` gives: related rows, or fields picked from an embeddable or from JSON. */
export function nestedOutput(nested: Nested, scope: Scope, select: CheckNestedSelection): NestedOutput {
  const { path } = nested;
  const origin = originOf(path, scope);
  if (origin.group) return keyOutput(nested, origin.group, scope, select);
  const { relations: steps, end, rest, throughMany } = follow(origin.entity, path, scope);
  if (rest.length > 0) return pickedOutput(nested, scope, select);

  const row = rowAfter(steps, end);
  const rows = { row, from: origin.row, steps };
  const one = throughMany === 0 ? 'reference' : undefined;
  const { read, ranked } = checkRead(
    { ...nested, rows, one, scope: enter(scope, row, steps.length, path.span) },
    select,
  );
  return { output: { kind: 'read', read }, ranked: ranked.map((key) => lift(key, row, origin.row, steps)) };
}

/** Restates a rank on a reference's field as one on the row that holds the reference. */
function lift({ rank, value }: RankedKey, inner: Row, row: Row, steps: readonly Relation[]): RankedKey {
  if (!('of' in value) || value.of.row !== inner) throw misplacedRank(rank);
  return { rank, value: { ...value, of: { row, steps: [...steps, ...value.of.steps] } } };
}

function keyOutput(nested: Nested, group: Group, scope: Scope, select: CheckNestedSelection): NestedOutput {
  const { path, selections } = nested;
  const key = findGroupKey(path, group);
  if (!key) {
    const start = `${printExpression({ ...path, up: 0 })}.`;
    if (![...group.named.keys()].some((name) => name.startsWith(start))) throw notAGroupKey(path, group);
    assertNoClauses(nested);
    return select(selections, scope, { path, freeKeys: true });
  }
  if (key.key.kind !== 'id') throw hasNoFields(path, describeType(key.type));
  const row = { entity: entityAt(key.key.of) };
  const where = compare('==', idOf({ row, steps: [] }, path.span), key);
  const inner = enter(scope, row, 1, path.span);
  const request: ReadRequest = { ...nested, rows: { row, steps: [] }, one: 'reference', where, scope: inner };
  const { read, ranked } = checkRead(request, select);
  if (ranked[0]) throw misplacedRank(ranked[0].rank);
  return { output: { kind: 'read', read }, ranked };
}

function pickedOutput(nested: Nested, scope: Scope, select: CheckNestedSelection): NestedOutput {
  const { path, selections } = nested;
  const value = checkPath(path, scope);
  const { type } = value;
  if (type.kind !== 'embeddable' && type.kind !== 'json') throw hasNoFields(path, describeType(type));
  assertNoClauses(nested);
  const within = type.kind === 'embeddable' ? { path, embeddable: type } : { path, freeKeys: true };
  const { output, ranked } = select(selections, scope, within);
  return { output: { ...output, when: isPresent(value) }, ranked };
}

function assertNoClauses({ path, clauses }: Nested): void {
  if (Object.values(clauses).every((clause) => clause === undefined)) return;
  throw invalidQuery(`"${labelOf(path)}" takes no filter or other clause here.`, path.span, 'Filter the row instead.');
}

function hasNoFields(path: syntax.Path, what: string): Error {
  return invalidQuery(`"${labelOf(path)}" is ${what}, so it takes no selection.`, path.span, 'Name it on its own.');
}

function misplacedRank(rank: syntax.Rank): Error {
  return invalidQuery(
    'A sort mark such as (asc 1) needs a list, and this is one object.',
    rank.span,
    'Use "sort" on the list around it.',
  );
}
