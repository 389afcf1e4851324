import { printExpression } from '#language';

const NOWHERE = { start: 0, end: 0 };

/** A name as it must be written: in backticks where it needs them. */
export function spell(name: string): string {
  return printExpression({ kind: 'path', up: 0, steps: [{ text: name, span: NOWHERE }], span: NOWHERE });
}
