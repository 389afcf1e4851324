import { CALLABLE, definitionOf } from '#checker';
import { keywords } from '#language';

export const VERBS = keywords('verbs');
export const CLAUSES = keywords('clauses');
export const OPERATORS = keywords('logical', 'comparisons');
export const CONSTANTS = keywords('constants');

/** Whether the function's later arguments are read on the rows of its first. */
export function takesCollection(word: string): boolean {
  const name = CALLABLE.get(word);
  return name !== undefined && (name === 'median' || ['quantifier', 'aggregate'].includes(definitionOf(name).kind));
}
