import { isPlainName } from '../scan/tokenize.js';
import type { Expression, MapEntry, Name, Path } from '../syntax/index.js';

/** From loosest to tightest. */
const LEVEL = { or: 1, and: 2, not: 3, comparison: 4, sum: 5, product: 6, unary: 7, primary: 8 } as const;

/** Words that could be read as keywords where a path starts. */
const AMBIGUOUS = new Set('true false null not having sort limit page offset @add @set @del'.split(' '));

export function printName({ text }: Name): string {
  return isPlainName(text) ? text : quoteName(text);
}

function quoteName(text: string): string {
  return `\`${text.replaceAll('`', '``')}\``;
}

/** Text that parses back to the same expression, with no more parentheses than that takes. */
export function printExpression(node: Expression): string {
  switch (node.kind) {
    case 'null':
      return 'null';
    case 'boolean':
      return String(node.value);
    case 'number':
      return node.text;
    case 'string':
      return JSON.stringify(node.value);
    case 'temporal':
      return `#${node.text}`;
    case 'parameter':
      return `${node.context ? '$' : '?'}${[node.name, ...(node.path ?? [])].join('.')}`;
    case 'context':
      return `$${node.name}`;
    case 'path':
      return printPath(node);
    case 'list':
      return `[${node.items.map(printExpression).join(', ')}]`;
    case 'map':
      return node.entries.length === 0 ? '{}' : `{ ${node.entries.map(printEntry).join(', ')} }`;
    case 'call':
      return `${printLeadingName(node.name)}(${node.args.map(printExpression).join(', ')})`;
    case 'logical':
      return node.operands.map((each) => operand(each, levelOf(node) + 1)).join(` ${node.operator} `);
    case 'not':
      return `not ${operand(node.operand, LEVEL.not)}`;
    case 'negate':
      // Without parentheses, the minus would become the number's own sign.
      return node.operand.kind === 'number' ? `-(${node.operand.text})` : `-${operand(node.operand, LEVEL.unary)}`;
    case 'arithmetic':
      return `${operand(node.left, levelOf(node))} ${node.operator} ${operand(node.right, levelOf(node) + 1)}`;
    case 'comparison':
      return `${printSum(node.left)} ${node.operator} ${printSum(node.right)}`;
    case 'in':
      return `${subject(node)} in ${printSum(node.list)}`;
    case 'between':
      return `${subject(node)} between ${printSum(node.low)} and ${printSum(node.high)}`;
    case 'like':
      return `${subject(node)} ${node.ignoreCase ? 'ilike' : 'like'} ${printSum(node.pattern)}`;
    case 'operations':
      return node.operations.map(({ operator, value }) => `${operator} ${printExpression(value)}`).join(' ');
  }
}

/** For a place that takes arithmetic but no comparison. */
export function printSum(node: Expression): string {
  return operand(node, LEVEL.sum);
}

function operand(node: Expression, loosest: number): string {
  const text = printExpression(node);
  // After "not", braces would be taken for a selection.
  const misleads = loosest === LEVEL.not && text.startsWith('{');
  return levelOf(node) < loosest || misleads ? `(${text})` : text;
}

function levelOf(node: Expression): number {
  if (node.kind === 'logical') return LEVEL[node.operator];
  if (node.kind === 'arithmetic') return node.operator === '+' || node.operator === '-' ? LEVEL.sum : LEVEL.product;
  if (node.kind === 'not') return LEVEL.not;
  if (node.kind === 'negate') return LEVEL.unary;
  return ['comparison', 'in', 'between', 'like'].includes(node.kind) ? LEVEL.comparison : LEVEL.primary;
}

function subject(test: { readonly operand: Expression; readonly negated: boolean }): string {
  return printSum(test.operand) + (test.negated ? ' not' : '');
}

function printPath({ up, steps }: Path): string {
  return steps.reduce((before, step, index) => {
    const text = index === 0 ? before + printLeadingName(step) : `${before}.${printName(step)}`;
    if (!step.deep) return text;
    return step.deep.most ? `deep(${text}, ${printExpression(step.deep.most)})` : `deep(${text})`;
  }, '^.'.repeat(up));
}

function printLeadingName(name: Name): string {
  return AMBIGUOUS.has(name.text.toLowerCase()) ? quoteName(name.text) : printName(name);
}

function printEntry({ key, value }: MapEntry): string {
  return `${isPlainName(key.text) ? key.text : JSON.stringify(key.text)}: ${printExpression(value)}`;
}
