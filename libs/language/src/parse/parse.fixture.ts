import { DEFAULT_LIMITS, FcError, parseScript, type Limits, type syntax } from '../index.js';

export function parse(text: string, defaultVerb?: syntax.Verb, limits: Partial<Limits> = {}): syntax.Script {
  return parseScript(text, { limits: { ...DEFAULT_LIMITS, ...limits }, defaultVerb });
}

export function refusal(attempt: () => unknown): FcError {
  try {
    attempt();
  } catch (error) {
    if (error instanceof FcError) return error;
    throw error;
  }
  throw new Error('The text was accepted.');
}

/** A tree without its spans and its absent parts, to compare with another. */
export function shape(tree: unknown): unknown {
  return JSON.parse(JSON.stringify(tree, (key, value: unknown) => (key === 'span' ? undefined : value)));
}
