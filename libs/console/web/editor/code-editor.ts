import { autocompletion, type CompletionContext, type CompletionResult } from '@codemirror/autocomplete';
import { linter, type Diagnostic } from '@codemirror/lint';
import { StateEffect } from '@codemirror/state';
import { lineNumbers, placeholder, type EditorView } from '@codemirror/view';
import type { Model } from '#checker';
import type { Location, Span } from '#language';
import { complete } from '../completion/complete.js';
import { html } from '../ui/dom.js';
import { acceptKeys, replacingRest } from './accepting.js';
import { createEditor, setText, textOf } from './base.js';
import { highlighting } from './highlighting.js';
import { indentation } from './indentation.js';
import { changeArguments, pairedArguments, type ArgumentsChange } from './paired-arguments.js';
import { findProblem, type Problem } from './problem.js';

const lintAgain = StateEffect.define();
const NO_MODEL: Model = { entities: new Map(), functions: new Map() };

interface CodeEditorOptions {
  readonly onChange: () => void;
  /** The text parses but does not fit the model, which may be out of date. */
  readonly onMismatch: () => void;
  readonly argumentNames: () => readonly string[];
  readonly setArguments: (text: string) => void;
}

/** The editor for the language. */
export class CodeEditor {
  readonly view: EditorView;
  /** Spells out what is underlined, for those who cannot hover over it. */
  readonly problem = html('div', { class: 'problem', 'aria-live': 'polite' });
  private model?: Model;
  private marked?: Problem;

  constructor(private readonly options: CodeEditorOptions) {
    this.view = createEditor('Code', options.onChange, [
      lineNumbers(),
      placeholder('query Entity | filter | { fields }'),
      highlighting,
      indentation,
      pairedArguments(options.setArguments),
      acceptKeys,
      autocompletion({ override: [(context) => this.complete(context)], icons: false }),
      linter(() => this.lint(), {
        delay: 400,
        needsRefresh: ({ transactions }) => transactions.some(({ effects }) => effects.some((e) => e.is(lintAgain))),
      }),
    ]);
  }

  /** Replaces the code and its arguments, as one step for undo. */
  replace(code: string, args: ArgumentsChange): void {
    setText(this.view, code, changeArguments.of(args));
  }

  /** Without a model, only the syntax is checked. */
  setModel(model: Model | undefined): void {
    this.model = model;
    this.view.dispatch({ effects: lintAgain.of(null) });
  }

  /** Underlines a fault that only the server could find, or takes that away. */
  mark(fault: { readonly location: Location; readonly message: string } | undefined): void {
    if (!fault && !this.marked) return;
    this.marked = fault && { ...this.spanOf(fault.location), message: fault.message };
    this.view.dispatch({ effects: lintAgain.of(null) });
  }

  goTo(location: Location): void {
    const { start, end } = this.spanOf(location);
    this.view.dispatch({ selection: { anchor: start, head: end }, scrollIntoView: true });
    this.view.focus();
  }

  /** The text may have become shorter since the server named the place. */
  private spanOf({ line, column, length }: Location): Span {
    const { doc } = this.view.state;
    const start = Math.min(doc.line(Math.min(line, doc.lines)).from + column - 1, doc.length);
    return { start, end: Math.min(start + length, doc.length) };
  }

  private complete({ pos, explicit, state }: CompletionContext): CompletionResult | null {
    const vocabulary = { model: this.model ?? NO_MODEL, argumentNames: this.options.argumentNames() };
    const { from, to, options } = complete(textOf(this.view), pos, vocabulary);
    const invited = explicit || from < pos || state.sliceDoc(pos - 1, pos) === '.';
    return invited ? { from, options: options.map((option) => replacingRest(option, to - pos)) } : null;
  }

  private lint(): Diagnostic[] {
    const found = findProblem(textOf(this.view), this.model);
    if (found?.dependsOnModel) this.options.onMismatch();
    const problem = found ?? this.marked;
    this.problem.textContent = problem?.message ?? '';
    return problem ? [{ from: problem.start, to: problem.end, severity: 'error', message: problem.message }] : [];
  }
}
