import { readValue, type Input, type InputReference } from '#checker';
import { didYouMean, FcError } from '#language';
import { contextData } from './context-values.js';
import { outcomeOf } from './rule-outcomes.js';
import { BoundRule, type RuleFunction } from './rules.js';
import { once, type RequestState } from './state.js';

/** A parameter in the text, or the input that it was checked to. */
export type ArgumentReference = Pick<Input, 'name' | 'path' | 'span'> & {
  readonly source?: Input['source'];
  readonly context?: true;
};

/** The value of `?name` as it was sent, or that of an operation's `$name`. */
export function argumentOf(state: RequestState, input: ArgumentReference): unknown {
  const { name, span } = input;
  if (input.context || input.source === 'context') return sentValue(state, { ...input, source: 'context' });
  const { args, bindings } = state;
  const value = bindings.has(name) ? bindings.get(name) : Object.hasOwn(args, name) ? args[name] : undefined;
  if (value !== undefined) return input.path ? descend(value, input.path) : value;
  throw new FcError('MISSING_ARGUMENT', `The argument "${name}" is missing.`, {
    hint: didYouMean(name, Object.keys(args)) ?? `Send it in "args", as null if it has no value.`,
    span,
  });
}

/**
 * An input in the JSON form of its type. `rule` is the function whose condition holds it.
 * A context value that does not fit is null, so it opens nothing.
 */
export function operandOf(state: RequestState, input: Input, rule?: RuleFunction): unknown {
  return once(state.operands, input, () => {
    const sent = sentValue(state, input, rule);
    const read = readValue(input.type, input.decode ? input.decode(sent) : sent, 'operand', state.limits.nesting);
    if (read.ok) return read.value;
    if (input.source === 'context') return null;
    throw typeMismatch(input, read.fault);
  });
}

export function typeMismatch(input: Input, fault: string): FcError {
  const path = (input.path ?? []).map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
  const subject = input.source === 'argument' ? `The argument ?${input.name}${path}` : 'The value';
  const place = input.place ? `, for "${input.place}",` : '';
  return new FcError('INVALID_VALUE', `${subject}${place} ${fault}.`, { span: input.span });
}

export function sentValue(state: RequestState, input: InputReference, rule?: RuleFunction): unknown {
  if (input.template) {
    const values = input.template.holes.map((hole) => sentValue(state, hole, rule));
    return input.source === 'context' && values.includes(null) ? null : input.template.fill(values);
  }
  switch (input.source) {
    case 'argument':
      return argumentOf(state, input);
    case 'server':
      return descend(state.lookup.server?.[input.name], input.path ?? []);
    case 'context':
      return descend(contextData(contextValue(state, input.name, rule)), input.path ?? []) ?? null;
  }
}

function contextValue(state: RequestState, name: string, rule?: RuleFunction): unknown {
  const outcome = rule && /^\d/.test(name) ? outcomeOf(state, rule) : undefined;
  if (outcome instanceof BoundRule) return outcome.values[Number(name)];
  return (state.caller.context as Record<string, unknown> | null | undefined)?.[name];
}

function descend(value: unknown, path: readonly (string | number)[]): unknown {
  return path.reduce((inner, step) => (inner as Record<string | number, unknown> | null | undefined)?.[step], value);
}
