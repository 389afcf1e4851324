import type { Span } from '#language';
import type { SourceFile, Text } from './source.js';

/** One character of a string as it is written, or a line that is continued. */
const WRITTEN = /\\(?:u\{[\da-f]+\}|u[\da-f]{4}|x[\da-f]{2}|[^])|[^]/gi;

export function wholeFile(file: SourceFile): Text {
  return { code: file.text, placeOf: (offset) => ({ file, offset }) };
}

/** The value of a string or a part of a template, which is written at this span, with its escapes. */
export function literalText(code: string, file: SourceFile, { start, end }: Span): Text {
  const placeOf: Text['placeOf'] = (offset) => {
    let cooked = 0;
    for (const { 0: written, index } of file.text.slice(start, end).matchAll(WRITTEN)) {
      cooked += cookedLength(written);
      if (cooked > offset) return { file, offset: start + index };
    }
    return { file, offset: end };
  };
  return { code, placeOf };
}

export function slice(text: Text, { start, end }: Span): Text {
  return { code: text.code.slice(start, end), placeOf: (offset) => text.placeOf(start + offset) };
}

/** A separator, and whatever lies past the end, is placed at the end of the text before it. */
export function join([first, ...others]: readonly [Text, ...Text[]], separator = ''): Text {
  return others.reduce((left, right) => {
    const start = left.code.length + separator.length;
    return {
      code: left.code + separator + right.code,
      placeOf: (offset) => (offset < start ? left.placeOf(offset) : right.placeOf(offset - start)),
    };
  }, first);
}

function cookedLength(written: string): number {
  if (written === '\\\n') return 0;
  return written.startsWith('\\u{') ? String.fromCodePoint(parseInt(written.slice(3), 16)).length : 1;
}
