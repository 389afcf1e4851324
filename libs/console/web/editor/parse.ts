import { DEFAULT_LIMITS, FcError, parseScript, type syntax } from '#language';

/** Reads a text as the server will: a lone query may leave its verb out, the statements of a script may not. */
export function parse(code: string): syntax.Script | FcError {
  return attempt(() => {
    const script = parseScript(code, { limits: DEFAULT_LIMITS, defaultVerb: 'query' });
    return script.statements.length > 1 ? parseScript(code, { limits: DEFAULT_LIMITS }) : script;
  });
}

/** The name in `op checkout`. That is the console's own way to call an operation, and no statement of the language. */
export function operationIn(code: string): string | undefined {
  return /^\s*op[ \t]+([^\s{|]+)\s*$/.exec(code.replace(/^[ \t]*\/\/.*$/gm, ''))?.[1];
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
