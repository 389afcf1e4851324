import { printExpression, type syntax } from '#language';
import type { Expr } from '../../tree/expr.js';
import type { Fill, Grouping } from '../../tree/read.js';
import { rowUsedBy, someExpr } from '../../tree/visit.js';
import { invalidQuery, shorten } from '../errors.js';
import { asPath } from '../expression/deep.js';
import { addGroupKey, secondFacet } from '../expression/group-key.js';
import type { Group, Scope } from '../scope.js';
import { gather } from '../selection/gather.js';
import { fit } from '../typing/fit.js';
import { DATE, TEXT } from '../typing/types.js';

/** The scope in which each group of `rows` stands in for its rows. */
export function groupScope(clause: syntax.Group, selections: readonly syntax.Selection[], rows: Scope): Scope {
  const group: Group = { rows, keys: [], named: new Map(), crossings: new Map() };
  const keys = clause.keys.map((key) => selectedKey(key, selections, rows) ?? key);
  const added = keys.map(({ alias, value }) => ({ alias, key: addGroupKey(asPath(value, rows.context), group, true) }));
  const [, second] = new Set(added.map(({ key }) => key).filter(({ value }) => value.isFacet));
  if (second) throw secondFacet(second.node);
  const aliases = new Set<string>();
  for (const { alias, key } of added) {
    if (!alias) continue;
    if (aliases.has(alias.text)) {
      throw invalidQuery(`Two keys of the group are called "${shorten(alias.text)}".`, alias.span, 'Rename one.');
    }
    aliases.add(alias.text);
    group.named.set(printExpression({ kind: 'path', up: 0, steps: [alias], span: alias.span }), key);
  }
  return { ...rows, group };
}

/** Once the items and the clauses have added the keys that go on from others. */
export function groupingOf({ fill }: syntax.Group, group: Group, having: Expr | undefined): Grouping {
  const [facet] = group.crossings.values();
  return { keys: group.keys, facet, fill: fill && checkFill(fill, group), having };
}

function checkFill({ from, to, span }: syntax.Fill, { keys: [key, other], rows }: Group): Fill {
  const { context } = rows;
  if (other || key?.kind !== 'call' || (key.name !== 'startOf' && key.name !== 'date')) {
    const hint =
      'For example: group d: date(at) fill ?from to ?to, or group m: startOf("month", at) fill ?from to ?to.';
    throw invalidQuery('"fill" needs one key, which is a startOf() or a date().', span, hint);
  }
  const unit = (key.name === 'date' ? { kind: 'constant', type: TEXT, value: 'day' } : key.args[0]) as Fill['unit'];
  const periodOf = (node: syntax.Expression): Expr => {
    const date = fit(context.operand(node, rows), DATE, 'fill', context);
    if (!someExpr(date, (inner) => 'rows' in inner || rowUsedBy(inner) !== undefined))
      return { kind: 'call', type: DATE, name: 'startOf', args: [unit, date] };
    throw invalidQuery(
      'The dates of "fill" cannot depend on rows.',
      node.span,
      'Give a literal, an argument or today().',
    );
  };
  return { unit, first: periodOf(from), last: periodOf(to) };
}

/** As in SQL, a key may name an item of the selection: `group y { y: year(invoiceDate) }`. A field wins over it. */
function selectedKey(
  { alias, value }: syntax.GroupKey,
  selections: readonly syntax.Selection[],
  rows: Scope,
): syntax.ValueItem | undefined {
  const name = !alias && value.kind === 'path' && value.up === 0 && value.steps.length === 1 && value.steps[0]?.text;
  if (!name || rows.context.catalog.findMember(rows.entity, name)) return undefined;
  return gather(selections, rows)
    .map(({ item }) => item)
    .find((item): item is syntax.ValueItem => item.kind === 'value' && item.alias?.text === name);
}
