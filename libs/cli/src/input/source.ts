import type { Span, syntax } from '#language';

export interface SourceFile {
  /** As reports show it. */
  readonly path: string;
  readonly text: string;
}

export interface Place {
  readonly file: SourceFile;
  readonly offset: number;
}

/** A string that knows where each of its characters was written, which may be in several files. */
export interface Text {
  readonly code: string;
  placeOf(offset: number): Place;
}

/** A text in the language, and where it was found. */
export interface FoundText extends Text {
  /** The `.fc` file, or the one that holds the call. */
  readonly file: SourceFile;
  /** The client's method that it is given to. A `.fc` file is an operation. */
  readonly route: syntax.Verb | 'run' | 'operation';
}

export interface Problem {
  readonly file: SourceFile;
  readonly span: Span;
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
}
