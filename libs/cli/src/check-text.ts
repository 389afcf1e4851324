import { checkAgainst, type CheckedScript } from '#checker';
import { FcError, type Limits, parseScript, type syntax } from '#language';
import type { Schema } from './input/schema.js';
import type { FoundText, Problem } from './input/source.js';

const REPLACEMENT = '\uFFFD';

export interface RightText extends CheckedScript {
  readonly found: FoundText;
  readonly script: syntax.Script;
}

export interface WrongText {
  readonly found: FoundText;
  readonly problem: Problem;
}

export type CheckedText = RightText | WrongText;

export function checkText(found: FoundText, { models }: Schema, limits: Limits): CheckedText {
  try {
    assertDecoded(found);
    const script = parseFor(found, limits);
    return { found, script, ...checkAgainst(script, models, limits) };
  } catch (error) {
    if (!(error instanceof FcError)) throw error;
    return wrongText(found, error);
  }
}

export function wrongText(found: FoundText, { code, message, hint, span }: FcError): WrongText {
  const inFile = { start: found.offsetInFile(span?.start ?? 0), end: found.offsetInFile(span?.end ?? 0) };
  return { found, problem: { file: found.file, span: inFile, code, message, hint } };
}

export function isRight(text: CheckedText): text is RightText {
  return 'script' in text;
}

/** Bytes that are not Unicode are read as U+FFFD, which would change a string in the text without a word. */
function assertDecoded({ code, file }: FoundText): void {
  const start = code.indexOf(REPLACEMENT);
  if (start < 0 || !file.text.includes(REPLACEMENT)) return;
  throw new FcError('SYNTAX_ERROR', 'This character is not UTF-8.', {
    hint: 'Save the file as UTF-8.',
    span: { start, end: start + 1 },
  });
}

function parseFor({ code, route }: FoundText, limits: Limits): syntax.Script {
  if (route === 'run' || route === 'operation') return parseScript(code, { limits, context: route === 'operation' });
  const script = parseScript(code, { limits, defaultVerb: route });
  const [first, second] = script.statements;
  const stray = first?.kind === route ? second : first;
  if (!stray) return script;
  throw new FcError('BAD_REQUEST', `${route}() takes one "${route}" statement.`, {
    hint: stray === first ? `Use ${stray.kind}() or run().` : 'Use run() for a script.',
    span: stray.span,
  });
}
