import type { Span, syntax } from '#language';
import { invalidValue } from '../errors.js';
import type { Scope } from '../scope.js';
import { recordInput } from '../typing/fit.js';
import { referenceTo } from '../typing/operand.js';
import { arrayOf, TEXT } from '../typing/types.js';

const KEY = /^([^\s.]+(?:\.[^\s.]+)*)(?:\s+(asc|desc|dsc))?(?:\s+nulls\s+(first|last))?$/i;
const AGGREGATE = /^(count|sum|avg|min|max)\(([^()]*)\)$/i;
const HINT = 'For example ["album.title desc", "count(tracks)", "name"].';

/** The sort keys that an argument stands for. */
export function expandOrder(node: syntax.Parameter, { context, entity }: Scope): syntax.SortKey[] {
  const { name, span } = node;
  const { inputs } = context.environment;
  const reference = referenceTo(node);
  context.dataInputs.push({ name, kind: 'sort', entity, span });
  recordInput({ kind: 'input', type: arrayOf(TEXT), ...reference }, context);
  if (!inputs) return [];
  const value = inputs.peek(reference, (each) => (isTextList(each) ? JSON.stringify(each) : 'other'));
  if (!isTextList(value)) throw invalidValue(`?${name} must be a list of sort keys.`, span, HINT);
  context.budget.spend({ nodes: value.length }, span);
  return value.map((text, index) => {
    const key = parseKey(text, span);
    if (!key)
      throw invalidValue(
        `?${name}[${index}] must be a path, or an aggregate of one, with an optional direction.`,
        span,
        HINT,
      );
    return key;
  });
}

function parseKey(text: string, span: Span): syntax.SortKey | undefined {
  const [, path, direction = 'asc', nulls] = KEY.exec(text.trim()) ?? [];
  if (path === undefined) return undefined;
  return {
    value: parseValue(path, span),
    direction: direction.toLowerCase() === 'asc' ? 'asc' : 'desc',
    nulls: nulls?.toLowerCase() as syntax.SortKey['nulls'],
    span,
  };
}

function parseValue(text: string, span: Span): syntax.Expression {
  const [, name, inner] = AGGREGATE.exec(text) ?? [];
  if (name) return { kind: 'call', name: { text: name, span }, args: inner ? [parseValue(inner, span)] : [], span };
  return { kind: 'path', up: 0, steps: text.split('.').map((step) => ({ text: step, span })), span };
}

function isTextList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}
