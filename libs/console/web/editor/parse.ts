import { DEFAULT_LIMITS, FcError, locate, parseScript, type Location, type syntax } from '#language';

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

/** The console cannot see into an operation, so it takes each for a write. */
export function mayWrite(code: string): boolean {
  if (operationIn(code) !== undefined) return true;
  const script = parse(code);
  return !(script instanceof FcError) && script.statements.some(({ kind }) => kind !== 'query');
}

export function statementLocation(code: string, index: number | undefined): Location | undefined {
  const script = parse(code);
  const statement = script instanceof FcError || index === undefined ? undefined : script.statements[index];
  return statement && locate(code, statement.span);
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
