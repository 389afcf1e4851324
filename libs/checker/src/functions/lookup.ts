import type { BuiltInFunction, CallShape } from './definition.js';
import { FUNCTIONS } from './table.js';

export type FunctionName = keyof typeof FUNCTIONS;

/** The names of the functions whose definitions have this shape. */
export type FunctionsLike<Shape> = {
  [Name in FunctionName]: (typeof FUNCTIONS)[Name] extends Shape ? Name : never;
}[FunctionName];

export function definitionOf(name: FunctionName): BuiltInFunction {
  return FUNCTIONS[name];
}

export function isPredicate(name: FunctionName): name is FunctionsLike<{ kind: 'predicate' }> {
  return FUNCTIONS[name].kind === 'predicate';
}

export function isLeakproof(name: FunctionName, call: CallShape): boolean {
  const { leakproof } = definitionOf(name);
  return typeof leakproof === 'function' ? leakproof(call) : leakproof;
}

/** The functions that a text can call, by their lower-case name. */
export const CALLABLE: ReadonlyMap<string, FunctionName> = new Map(
  (Object.keys(FUNCTIONS) as FunctionName[])
    .filter((name) => FUNCTIONS[name].usage !== null)
    .map((name) => [name.toLowerCase(), name]),
);

/** The other aggregates are null over no rows. */
export function isZeroForNoRows(name: FunctionsLike<{ kind: 'aggregate' }>): boolean {
  return name === 'count' || name === 'countDistinct' || name === 'sum';
}
