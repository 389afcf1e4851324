/** Offsets into a text, in UTF-16 units; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Lines and columns count from 1. */
export interface Location {
  readonly line: number;
  readonly column: number;
  readonly length: number;
}

export function locate(text: string, span: Span): Location {
  // An editor does not show a byte-order mark, so it takes no column.
  const lines = text.slice(text.startsWith('\uFEFF') ? 1 : 0, span.start).split(/\r\n|\r|\n/);
  return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1, length: span.end - span.start };
}
