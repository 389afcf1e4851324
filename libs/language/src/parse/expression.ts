import { keywords } from '../keywords.js';
import type { Span } from '../span.js';
import { isDeepCall } from '../syntax/deep.js';
import type { ArithmeticOperator, ComparisonOperator, Expression, Logical } from '../syntax/index.js';
import { call, list, map } from './collections.js';
import type { Reader } from './reader.js';
import { atNumber, atOperand, optionalLiteral, optionalParameter, path, walk } from './terminals.js';

type Production = (reader: Reader) => Expression;

const COMPARISONS: readonly ComparisonOperator[] = ['==', '!=', '<', '<=', '>', '>='];
const NEGATABLE = keywords('comparisons');

/** expression = conjunction ('or' conjunction)* */
export function expression(reader: Reader): Expression {
  return logical(reader, 'or', conjunction);
}

/** conjunction = negation ('and' negation)* */
function conjunction(reader: Reader): Expression {
  return logical(reader, 'and', negation);
}

/** Commas are optional in `{ }`, so a word that ends an item or starts the next is a name, not an operator. */
function atOperatorWord(reader: Reader, word: string): boolean {
  return reader.at(word) && ![',', ':', '}', '='].includes(reader.spelling(1));
}

function logical(reader: Reader, operator: Logical['operator'], operand: Production): Expression {
  return reader.nesting.operand(() => {
    const start = reader.here;
    const first = operand(reader);
    if (!atOperatorWord(reader, operator)) return first;
    reader.nesting.sink();
    const operands = [first];
    while (atOperatorWord(reader, operator)) {
      reader.take();
      operands.push(reader.nesting.inside(() => operand(reader)));
    }
    return { kind: 'logical', operator, operands, span: reader.spanFrom(start) };
  });
}

/** negation = 'not' negation | comparison */
function negation(reader: Reader): Expression {
  if (!reader.at('not') || !atOperand(reader, 1)) return comparison(reader);
  const keyword = reader.take();
  const operand = reader.nesting.inside(() => negation(reader));
  return { kind: 'not', operand, span: reader.spanFrom(keyword) };
}

export function atComparison(reader: Reader): boolean {
  if (reader.at('not')) return NEGATABLE.includes(reader.spelling(1));
  return COMPARISONS.some((symbol) => reader.at(symbol)) || NEGATABLE.some((word) => atOperatorWord(reader, word));
}

/** comparison = sum [test] */
function comparison(reader: Reader): Expression {
  return reader.nesting.operand(() => {
    const start = reader.here;
    const left = sum(reader);
    if (!atComparison(reader)) return left;
    reader.nesting.sink();
    const result = reader.nesting.inside(() => test(reader, left, start));
    if (!COMPARISONS.some((symbol) => reader.at(symbol))) return result;
    throw reader.error('Comparisons do not chain.', 'Join them with "and", or write x between 1 and 9.');
  });
}

/**
 * test = ('==' | '!=' | '<' | '<=' | '>' | '>=') sum
 *      | ['not'] ('in' sum | 'between' sum 'and' sum | ('like' | 'ilike') sum)
 */
function test(reader: Reader, operand: Expression, start: Span): Expression {
  const operator = reader.acceptOneOf(COMPARISONS);
  if (operator)
    return { kind: 'comparison', operator, left: operand, right: sum(reader), span: reader.spanFrom(start) };

  const negated = reader.accept('not');
  if (reader.accept('in')) return { kind: 'in', negated, operand, list: sum(reader), span: reader.spanFrom(start) };
  if (reader.accept('between')) {
    const low = sum(reader);
    reader.expect('and', 'A range is written x between 1 and 9.');
    return { kind: 'between', negated, operand, low, high: sum(reader), span: reader.spanFrom(start) };
  }
  const ignoreCase = reader.take().value === 'ilike';
  return { kind: 'like', negated, ignoreCase, operand, pattern: sum(reader), span: reader.spanFrom(start) };
}

/** sum = product (('+' | '-') product)* */
export function sum(reader: Reader): Expression {
  return arithmetic(reader, ['+', '-'], product);
}

/** product = unary (('*' | '/' | '%') unary)* */
function product(reader: Reader): Expression {
  return arithmetic(reader, ['*', '/', '%'], unary);
}

function arithmetic(reader: Reader, operators: readonly ArithmeticOperator[], operand: Production): Expression {
  return reader.nesting.operand(() => {
    const start = reader.here;
    let left = operand(reader);
    for (let operator = reader.acceptOneOf(operators); operator; operator = reader.acceptOneOf(operators)) {
      reader.nesting.sink();
      const right = reader.nesting.inside(() => operand(reader));
      left = { kind: 'arithmetic', operator, left, right, span: reader.spanFrom(start) };
    }
    return left;
  });
}

/** unary = '-' unary | primary */
function unary(reader: Reader): Expression {
  if (!reader.at('-') || atNumber(reader)) return primary(reader);
  const minus = reader.take();
  const operand = reader.nesting.inside(() => unary(reader));
  return { kind: 'negate', operand, span: reader.spanFrom(minus) };
}

/** primary = literal | parameter | '$' word | list | map | '(' expression ')' | call | walk | path */
function primary(reader: Reader): Expression {
  const value = optionalLiteral(reader) ?? optionalParameter(reader);
  if (value) return value;
  if (reader.reads === 'rule' && reader.atKind('context')) {
    const span = reader.here;
    return { kind: 'context', name: reader.take().value, span };
  }
  if (reader.at('[')) return list(reader, expression);
  if (reader.at('{')) return map(reader, expression);
  if (reader.at('(')) return parenthesized(reader);
  if (reader.atName() && reader.at('(', 1)) return callOrWalk(reader);
  if (reader.atName() || reader.at('^')) return field(reader);
  throw reader.unexpected('a value', missingValueHint(reader));
}

function callOrWalk(reader: Reader): Expression {
  const result = call(reader, expression);
  return isDeepCall(result) && reader.at('.') ? walk(reader, result) : result;
}

function missingValueHint(reader: Reader): string {
  if (reader.at('*', -1))
    return 'To select every field, put a comma before the "*". To repeat a step, write deep(children).';
  if (reader.at('|', -1) && reader.at('|')) return 'With no condition, leave the bars out.';
  return 'A value is a field, a literal such as 1 or "text", a ?parameter or a function call.';
}

function parenthesized(reader: Reader): Expression {
  return reader.bracketed('(', () => {
    const inner = expression(reader);
    if (reader.at(',')) throw reader.unexpected('")"', 'A list takes square brackets: @id in [1, 2, 3].');
    return inner;
  });
}

function field(reader: Reader): Expression {
  const result = path(reader);
  if (!reader.at('(')) return result;
  const hint = 'Pass the field as an argument: lower(name), count(tracks). Before a sort mark, put a comma.';
  throw reader.error('A field has no methods.', hint);
}
