import { printExpression, type syntax } from '#language';
import { invalidQuery, shorten } from '../errors.js';
import { addGroupKey } from '../expression/group-key.js';
import type { Group, Scope } from '../scope.js';
import { gather } from '../selection/gather.js';

/** The scope in which each group of `rows` stands in for its rows. */
export function groupScope(clause: syntax.Group, selections: readonly syntax.Selection[], rows: Scope): Scope {
  const group: Group = { rows, keys: [], named: new Map() };
  const keys = clause.keys.map((key) => selectedKey(key, selections, rows) ?? key);
  const added = keys.map(({ alias, value }) => ({ alias, key: addGroupKey(value, group) }));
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
