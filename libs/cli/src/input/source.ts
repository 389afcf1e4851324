import type { Span, syntax } from '#language';

export interface SourceFile {
  /** As reports show it. */
  readonly path: string;
  readonly text: string;
}

/** A text in the language, and where it was found. */
export interface FoundText {
  readonly file: SourceFile;
  readonly code: string;
  /** The client's method that it is given to. A `.fc` file is an operation. */
  readonly route: syntax.Verb | 'run' | 'operation';
  /** Where an offset into `code` lies in the file. */
  offsetInFile(offset: number): number;
}

export interface Problem {
  readonly file: SourceFile;
  readonly span: Span;
  readonly code: string;
  readonly message: string;
  readonly hint?: string;
}
