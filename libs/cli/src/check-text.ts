import { checkAgainst, type CheckedScript } from '#checker';
import { FcError, type Limits, parseScript, type syntax } from '#language';
import { constantName } from './input/fragments.js';
import type { Schema } from './input/schema.js';
import type { FoundText, Problem, Text } from './input/source.js';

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

export function checkText(
  found: FoundText,
  { models }: Schema,
  limits: Limits,
  fragments: ReadonlyMap<string, Text>,
): CheckedText {
  try {
    assertDecoded(found);
    const script = parseFor(found, limits);
    return { found, script, ...checkAgainst(script, models, limits) };
  } catch (error) {
    if (!(error instanceof FcError)) throw error;
    return wrongText(found, error, fragmentHint(found, error, fragments));
  }
}

export function wrongText(found: FoundText, error: FcError, hint = error.hint): WrongText {
  const { code, message, span } = error;
  const { file, offset: start } = found.placeOf(span?.start ?? 0);
  // A span may end in another constant than it starts in.
  const end = found.placeOf(span?.end ?? 0);
  const isAfter = end.file === file && end.offset >= start;
  return { found, problem: { file, span: { start, end: isAfter ? end.offset : start + 1 }, code, message, hint } };
}

export function isRight(text: CheckedText): text is RightText {
  return 'script' in text;
}

/** The server knows only the text that it is sent, so a call has to include a shared fragment itself. */
function fragmentHint(found: Text, { code, span }: FcError, fragments: ReadonlyMap<string, Text>): string | undefined {
  if (code !== 'UNKNOWN_NAME' || !span || !/\.\.\.\s*$/.test(found.code.slice(0, span.start))) return undefined;
  const name = constantName(found.code.slice(span.start, span.end));
  if (name === undefined || !fragments.has(name)) return undefined;
  return `Import ${name} from the generated file, and put \${${name}} at the end of this text.`;
}

/** Bytes that are not Unicode are read as U+FFFD, which would change a string in the text without a word. */
function assertDecoded(found: FoundText): void {
  const start = found.code.indexOf(REPLACEMENT);
  if (start < 0 || !found.placeOf(start).file.text.includes(REPLACEMENT)) return;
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
