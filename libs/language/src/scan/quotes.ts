import { excerpt, invalid, matchAt, type Fault, type Lexeme } from './token.js';

const ESCAPES = new Map(Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' }));
const ESCAPE = /\\(?:u[\da-fA-F]{4}|["'\\/bfnrt])/y;
const BACKTICKED = /`(?:[^`\r\n]|``)*`(?!`)/y;
const CURLY = /[“”„‘’«»][^“”„‘’«»"\r\n]*[“”„‘’«»"]?/y;
const REST_OF_LINE = /[^\r\n]*/y;

function unescape(escape: string): string {
  const letter = escape.charAt(1);
  return letter === 'u' ? String.fromCharCode(parseInt(escape.slice(2), 16)) : (ESCAPES.get(letter) ?? letter);
}

function badEscape(written: string): Fault {
  return {
    message: `A string has no escape "${written}".`,
    hint: 'Write \\\\ for a backslash. The other escapes are \\" \\\' \\/ \\b \\f \\n \\r \\t and \\u with four hex digits.',
  };
}

/** string = '"' (character | escape | '""')* '"', and the same with single quotes */
export function scanString(text: string, start: number): Lexeme {
  const quote = text.charAt(start);
  let value = '';
  let fault: Fault | undefined;
  for (let at = start + 1; at < text.length; at++) {
    const character = text.charAt(at);
    if (character === '\\') {
      const escape = matchAt(ESCAPE, text, at);
      if (escape) value += unescape(escape);
      else fault ??= badEscape(text.slice(at, at + 2));
      at += escape ? escape.length - 1 : 0;
    } else if (character !== quote) {
      // A file means the same whichever line ends it was saved with.
      if (!text.startsWith('\r\n', at)) value += character;
    } else if (text[at + 1] === quote) {
      value += quote;
      at++;
    } else {
      return fault ? invalid(at + 1, fault.message, fault.hint) : { kind: 'string', end: at + 1, value };
    }
  }
  return invalid(
    text.length,
    'This string is never closed.',
    `End it with ${quote}. Inside it, write a quote as \\${quote} and a backslash as \\\\.`,
  );
}

/** quoted = '`' (character | '``')+ '`' */
export function scanQuotedName(text: string, start: number): Lexeme {
  const written = matchAt(BACKTICKED, text, start);
  if (!written) {
    const line = matchAt(REST_OF_LINE, text, start) ?? '';
    return invalid(start + line.length, 'This quoted name is never closed.', 'End it with ` on the same line.');
  }
  const end = start + written.length;
  const value = written.slice(1, -1).replaceAll('``', '`');
  return value === '' || /[\p{Cc}\p{Cs}]/u.test(value)
    ? invalid(end, 'A name cannot be empty or hold control characters.', 'Backticks quote names; strings take " or \'.')
    : { kind: 'quoted', end, value };
}

/** Word processors and chat tools put these in place of straight quotes. */
export function scanCurlyQuotes(text: string, start: number): Lexeme | undefined {
  const written = matchAt(CURLY, text, start);
  if (!written) return undefined;
  const content = excerpt(written.replace(/[“”„‘’«»"]/g, ''));
  return invalid(start + written.length, 'Curly quotes do not make a string.', `Use straight quotes: "${content}".`);
}
