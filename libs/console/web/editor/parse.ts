import { DEFAULT_LIMITS, FcError, parseScript, type syntax } from '#language';

/** Reads a text as the server will: a lone query may leave its verb out, the statements of a script may not. */
export function parse(code: string): syntax.Script | FcError {
  return attempt(() => {
    const script = parseScript(code, { limits: DEFAULT_LIMITS, defaultVerb: 'query' });
    return script.statements.length > 1 ? parseScript(code, { limits: DEFAULT_LIMITS }) : script;
  });
}

/** Gives a refusal as a value. */
export function attempt<T>(work: () => T): T | FcError {
  try {
    return work();
  } catch (error) {
    if (error instanceof FcError) return error;
    throw error;
  }
}
