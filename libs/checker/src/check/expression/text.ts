import type { Expr } from '../../tree/expr.js';
import { test } from '../nodes.js';
import type { CheckContext } from '../scope.js';
import { fit } from '../typing/fit.js';
import { fitGiven, fitWhole } from '../typing/given.js';
import type { Operand } from '../typing/operand.js';
import { TEXT } from '../typing/types.js';

export function checkSearch(text: Operand, words: Operand, context: CheckContext): Expr {
  return test('search', [
    fit(text, TEXT, 'search', context),
    fitGiven(words, { what: 'the words', function: 'search', type: TEXT }, context),
  ]);
}

export function checkSubstring([text, ...numbers]: readonly Operand[], context: CheckContext): Expr {
  const bounds = numbers.map((number, index) =>
    fitWhole(number, { what: index === 0 ? 'the start' : 'the length', function: 'substring' }, context),
  );
  const args = [fit(text as Operand, TEXT, 'substring', context), ...bounds];
  return { kind: 'call', type: TEXT, name: 'substring', args };
}
