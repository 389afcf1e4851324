import { FcError, printExpression, type Span, type syntax } from '#language';

const LONGEST_LABEL = 60;

export function invalidQuery(message: string, span: Span | undefined, hint?: string): FcError {
  return new FcError('INVALID_QUERY', message, { span, hint });
}

export function invalidValue(message: string, span: Span | undefined, hint?: string): FcError {
  return new FcError('INVALID_VALUE', message, { span, hint });
}

export function shorten(text: string): string {
  return text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL)}...` : text;
}

/** How a message names an expression. */
export function labelOf(node: syntax.Expression): string {
  return shorten(node.kind === 'path' && node.up === 0 ? dotted(node.steps) : printExpression(node));
}

export function dotted(steps: readonly syntax.Step[]): string {
  const walk = steps.find((step) => step.deep);
  return walk
    ? printExpression({ kind: 'path', up: 0, steps, span: walk.span })
    : steps.map((step) => step.text).join('.');
}
