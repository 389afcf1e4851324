import { FcError, type syntax } from '#language';
import { parse } from '../editor/parse.js';

/** For each statement, the items that are keys of its groups. The result cannot tell: a year looks like a count. */
export function keysByStatement(code: string): string[][] {
  const script = parse(code);
  if (script instanceof FcError) return [];
  return script.statements.map((statement) =>
    statement.kind === 'query' && statement.clauses.group ? statement.selection.items.flatMap(keyName) : [],
  );
}

/** A group has no fields, so a path in its selection can only start at a key. */
function keyName(item: syntax.Item): string[] {
  if (item.kind !== 'value' && item.kind !== 'nested') return [];
  const value = item.kind === 'nested' ? item.path : item.value;
  const name = value.kind === 'path' ? (item.alias ?? value.steps[0]) : undefined;
  return name ? [name.text] : [];
}
