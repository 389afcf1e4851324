import type {
  Clauses,
  Expression,
  Fragment,
  Group,
  Item,
  Name,
  Rank,
  Script,
  Selection,
  SortKey,
  Statement,
  Target,
  With,
} from '../syntax/index.js';
import { printExpression, printName, printSum } from './expression.js';

type Part = string | false | undefined;

/** The canonical text of a script: one line for each statement, then one for each fragment. Comments are not kept. */
export function print({ statements, fragments }: Script): string {
  return [...statements.map(statement), ...fragments.map(fragment)].join(';\n');
}

function words(...parts: readonly Part[]): string {
  return parts.filter(Boolean).join(' ');
}

function statement(node: Statement): string {
  const head = words(node.binding && `${printName(node.binding)} =`, node.kind, printName(node.entity));
  if (node.kind === 'query') return words(head, target(node.target), clauses(node.clauses), selection(node.selection));
  return words(
    head,
    'target' in node && target(node.target),
    'filter' in node && filter(node.filter),
    'by' in node && `by ${node.by.map(printName).join(', ')}`,
    'data' in node && printExpression(node.data),
    node.returning && `returning ${selection(node.returning)}`,
  );
}

function fragment(node: Fragment): string {
  return `fragment ${printName(node.name)} on ${printName(node.entity)} ${selection(node.selection)}`;
}

function target(node: Target | undefined): Part {
  return node && `${node.by} == ${printSum(node.value)}`;
}

function filter(node: Expression | undefined): Part {
  return node && `| ${printExpression(node)} |`;
}

function clauses(node: Clauses): string {
  return words(
    filter(node.filter),
    node.group && group(node.group),
    node.sort && `sort ${node.sort.keys.map(sortKey).join(', ')}`,
    node.limit && `limit ${printExpression(node.limit)}`,
    node.position && `${node.position.kind} ${printExpression(node.position.value)}`,
    node.with && extras(node.with),
  );
}

function group({ keys, fill, having }: Group): string {
  const printed = keys.map((key) => words(alias(key.alias), beforeSelection(key.value)));
  const range = fill && `fill ${printSum(fill.from)} to ${printSum(fill.to)}`;
  return words('group', printed.join(', '), range, having && `having ${beforeSelection(having)}`);
}

function sortKey({ value, direction, nulls }: SortKey): string {
  return words(beforeSelection(value), direction, nulls && `nulls ${nulls}`);
}

/** Among the clauses, a leading `{` would be taken for the selection. */
function beforeSelection(node: Expression): string {
  const text = printExpression(node);
  return text.startsWith('{') ? `(${text})` : text;
}

function extras({ total, cursors }: With): string {
  return `with ${[total && 'total', cursors && 'cursors'].filter(Boolean).join(', ')}`;
}

function selection({ items }: Selection): string {
  return items.length === 0 ? '{}' : `{ ${items.map(item).join(', ')} }`;
}

function item(node: Item): string {
  switch (node.kind) {
    case 'star':
      return '*';
    case 'exclusion':
      return `-${printName(node.name)}`;
    case 'value':
      return words(rank(node.rank), alias(node.alias), printExpression(node.value));
    case 'nested':
      return words(
        rank(node.rank),
        alias(node.alias),
        printExpression(node.path),
        clauses(node.clauses),
        selection(node.selection),
      );
    case 'spread':
      return `...${printName(node.name)}`;
    case 'inline':
      return `... on ${printName(node.entity)} ${selection(node.selection)}`;
  }
}

function rank(node: Rank | undefined): Part {
  return node && `(${node.direction === 'asc' ? 'asc' : 'dsc'} ${node.rank})`;
}

function alias(name: Name | undefined): Part {
  return name && `${printName(name)}:`;
}
