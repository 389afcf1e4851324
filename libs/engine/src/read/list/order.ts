import {
  type DefaultOrder,
  type Expr,
  type Field,
  type Member,
  type Read,
  type Relation,
  type Row,
  type SortKey,
  isWalk,
} from '#checker';
import { columnsOf, isNullOperand, plainOf, type Operand } from '../../sql/operand.js';
import type { OrderTerm } from '../../sql/select.js';
import type { Sql } from '../../sql/sql.js';
import { behindBarrier } from '../expression/security-barrier.js';
import type { SqlScope } from '../scope.js';
import { positionIn } from '../sources/pivot-order.js';
import type { SourceScope } from '../sources/rows.js';
import { customOrderOf, rankOf, type CustomOrder } from './custom-order.js';
import type { Matches } from './matches.js';

/** One column of a total order. */
export interface OrderKey {
  readonly value: Operand;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** Set where the key is the rank of a value in this order, and cursors hold the value. */
  readonly ranks?: CustomOrder;
  /** Set where the key orders the values that an earlier one, at this index, has no rank for. */
  readonly refines?: number;
}

/** A key whose value has yet to be replaced by its rank. */
interface ChosenKey extends OrderKey {
  readonly customOrder?: CustomOrder;
}

/** The client's sort or the mapping's, and then whatever tells rows apart. */
export function orderOf(matches: Matches, read: Read): OrderKey[] {
  const { opened, scope } = matches;
  const keysOf = ({ value, descending, nullsFirst }: SortKey): ChosenKey[] =>
    columnsOf(opened ? behindBarrier(opened, value) : scope.value(value)).map((column) => ({
      value: column,
      descending,
      nullsFirst,
      customOrder: customOrderOf(scope, value),
    }));
  const chosen = read.sort.length > 0 || !opened ? read.sort.flatMap(keysOf) : defaultOrder(opened, read, keysOf);
  const keys: OrderKey[] = [];
  const seen = new Set<Sql>();
  const ranked = new Map<Sql, number>();
  const all: ChosenKey[] = [...chosen, ...matches.identity.map(ascending)];
  for (const { customOrder, ...key } of all) {
    const { value } = key;
    const name = plainOf(value).sql;
    if (isNullOperand(value) || value.bound || value.fixed || seen.has(name)) continue;
    if (!customOrder) {
      seen.add(name);
      keys.push(...scope.dialect.sortKeys(value).map((each) => ({ ...key, value: each, refines: ranked.get(name) })));
    } else if (!ranked.has(name)) {
      ranked.set(name, keys.length);
      // The cursors of the mapping's own order hold the rank itself.
      keys.push({
        ...key,
        value: rankOf(scope, value, customOrder),
        ranks: read.sort.length > 0 ? customOrder : undefined,
      });
    }
  }
  return keys;
}

export function reversed(key: OrderKey): OrderKey {
  return { ...key, descending: !key.descending, nullsFirst: !key.nullsFirst };
}

/** The column as an index holds it. */
export function sortable({ value }: OrderKey): Sql {
  return value.raw ?? value.sql;
}

/** `column` names each key, where a sub-select has already computed it. */
export function orderTerms(
  scope: SqlScope,
  keys: readonly OrderKey[],
  { column, joining = false }: { column?: (key: OrderKey, index: number) => Sql; joining?: boolean } = {},
): OrderTerm[] {
  return keys.flatMap((key, index) => {
    const { nullable, raw } = key.value;
    const computed = !column && !raw;
    return scope.dialect.order(column?.(key, index) ?? sortable(key), { ...key, nullable, joining, computed });
  });
}

function ascending(value: Operand): OrderKey {
  return { value, descending: false, nullsFirst: false };
}

function defaultOrder(
  { scope, source }: SourceScope,
  { rows }: Read,
  keysOf: (key: SortKey) => ChosenKey[],
): ChosenKey[] {
  const mapped = (orders: readonly DefaultOrder[]): ChosenKey[] =>
    orders
      .filter(({ path }) => path.every((member) => maySortBy(scope, member)))
      .flatMap(({ path, descending, nullsFirst }) =>
        keysOf({ value: valueAt(rows.row, path), descending, nullsFirst }),
      );
  const relation = rows.steps.at(-1);
  const link = relation && rows.steps.length === 1 && !isWalk(relation) ? scope.schema.link(relation).join : undefined;
  const position = rows.from && link?.kind === 'pivot' && positionIn(scope, scope.source(rows.from), link, source);
  return [...mapped(relation?.order ?? []), ...(position ? [ascending(position)] : []), ...mapped(source.entity.order)];
}

/** An order by a value that the caller cannot read would give it away, and its cursors would hold it. */
function maySortBy(scope: SqlScope, member: Member): boolean {
  if (member.hidden || (member.kind === 'field' && member.serializer?.raw === false)) return false;
  const { view } = scope.compilation.callerPolicy;
  return (
    scope.at.visibility !== 'caller' || (view.member(member) && (member.kind === 'field' || view.entity(member.target)))
  );
}

function valueAt(row: Row, path: readonly Member[]): Expr {
  const steps = path.filter((member): member is Relation => member.kind === 'relation');
  const [first, ...rest] = path.filter((member): member is Field => member.kind === 'field');
  const of = { row, steps };
  if (first) return { kind: 'field', of, fields: [first, ...rest], type: (rest.at(-1) ?? first).type };
  return { kind: 'id', of, type: steps.at(-1)?.target.key ?? { kind: 'json' } };
}
