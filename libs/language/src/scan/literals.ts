import type { TemporalLiteral } from '../syntax/index.js';
import { excerpt, invalid, matchAt, type Lexeme } from './token.js';

const NUMBER = /(?:\d+(?:\.\d+)?|(?<![\p{ID_Continue}`])\.\d+)(?:[eE][+-]?\d+)?/uy;
const NUMBER_TAIL = /[\p{ID_Continue}.]+/uy;
const BARE_DATE = /(?:19|20)\d\d-[01]\d-[0-3]\d(?:T[\d:.]+Z?)?(?!\d)/y;

const DATE = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`\d\d:\d\d(?::\d\d(?:\.\d+)?)?`;
const ZONE = String.raw`Z|[+-]\d\d(?::?\d\d)?`;
const AMOUNT = String.raw`-?\d+(?:\.\d+)?`;
const DURATION = String.raw`-?P(?=[-\dT])(?:${AMOUNT}[YMWD]){0,4}(?:T(?:${AMOUNT}[HMS]){1,3})?`;
const TEMPORAL = new RegExp(
  String.raw`#(?:${DATE}T${TIME}(?:${ZONE})?|${DATE}(?! \d\d:\d\d)|${TIME}|${DURATION})(?![\w:]|\.\d)`,
  'iy',
);
const TEMPORAL_ATTEMPT = /#[\w:./+-]*(?: \d\d:[\d:.]+)?/y;

/** number = digits ['.' digits] [exponent]. The sign is the parser's business. */
export function scanNumber(text: string, start: number): Lexeme | undefined {
  const written = matchAt(NUMBER, text, start);
  if (!written) return undefined;

  // Read as a subtraction, this would quietly be a number.
  const date = matchAt(BARE_DATE, text, start);
  if (date) return invalid(start + date.length, 'A date starts with "#".', `Write #${excerpt(date)}.`);

  const end = start + written.length;
  const tail = text.startsWith('...', end) ? undefined : matchAt(NUMBER_TAIL, text, end);
  if (!tail) return { kind: 'number', end, value: written.replace(/^0+(?=\d)/, '').replace(/^\./, '0.') };
  return invalid(
    end + tail.length,
    `"${excerpt(written + tail)}" is not a number.`,
    'Numbers look like 12, 0.99 or 1e3. Put text in quotes, and a name that starts with a digit in backticks.',
  );
}

/** temporal = '#' (date | time | date 'T' time [zone] | duration) */
export function scanTemporal(text: string, start: number): Lexeme {
  const written = matchAt(TEMPORAL, text, start);
  if (written) return { kind: 'temporal', end: start + written.length, value: written.slice(1).toUpperCase() };

  const attempt = matchAt(TEMPORAL_ATTEMPT, text, start) ?? '#';
  const forms = 'Write #2020-10-25, #15:10:30, #2020-10-25T15:10:30 or #P3D.';
  return invalid(
    start + attempt.length,
    `"${excerpt(attempt)}" is not a date, a time or a duration.`,
    /\d/.test(attempt) ? forms : `A comment starts with //. For a date or a time: ${forms}`,
  );
}

/** The form of a `temporal` token's value. */
export function temporalForm(value: string): TemporalLiteral['form'] {
  if (value.includes('P')) return 'interval';
  if (value.includes('T')) return 'datetime';
  return value.includes(':') ? 'time' : 'date';
}
