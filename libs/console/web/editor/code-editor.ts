import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
} from '@codemirror/autocomplete';
import { linter, type Diagnostic } from '@codemirror/lint';
import { StateEffect } from '@codemirror/state';
import { keymap, lineNumbers, placeholder, type EditorView } from '@codemirror/view';
import type { Model } from '#checker';
import type { Location } from '#language';
import { complete } from '../completion/complete.js';
import { html } from '../ui/dom.js';
import { createEditor, textOf } from './base.js';
import { highlighting } from './highlighting.js';
import { indentation } from './indentation.js';
import { findProblem } from './problem.js';

const modelChanged = StateEffect.define();
const NO_MODEL: Model = { entities: new Map(), functions: new Map() };

interface CodeEditorOptions {
  readonly onChange: () => void;
  readonly argumentNames: () => readonly string[];
}

/** The editor for the language. */
export class CodeEditor {
  readonly view: EditorView;
  /** Spells out what is underlined, for those who cannot hover over it. */
  readonly problem = html('div', { class: 'problem', 'aria-live': 'polite' });
  private model?: Model;

  constructor(private readonly options: CodeEditorOptions) {
    this.view = createEditor('Code', options.onChange, [
      lineNumbers(),
      placeholder('query Entity | filter | { fields }'),
      highlighting,
      indentation,
      autocompletion({ override: [(context) => this.complete(context)], icons: false }),
      keymap.of([{ key: 'Tab', run: acceptCompletion }]),
      linter(() => this.lint(), {
        delay: 400,
        needsRefresh: ({ transactions }) => transactions.some(({ effects }) => effects.some((e) => e.is(modelChanged))),
      }),
    ]);
  }

  /** Without a model, only the syntax is checked. */
  setModel(model: Model | undefined): void {
    this.model = model;
    this.view.dispatch({ effects: modelChanged.of(null) });
  }

  /** Selects a place that the server named; the text may have become shorter since. */
  goTo({ line, column, length }: Location): void {
    const { doc } = this.view.state;
    const anchor = Math.min(doc.line(Math.min(line, doc.lines)).from + column - 1, doc.length);
    this.view.dispatch({ selection: { anchor, head: Math.min(anchor + length, doc.length) }, scrollIntoView: true });
    this.view.focus();
  }

  private complete({ pos, explicit, state }: CompletionContext): CompletionResult | null {
    const vocabulary = { model: this.model ?? NO_MODEL, argumentNames: this.options.argumentNames() };
    const { from, options } = complete(textOf(this.view), pos, vocabulary);
    const invited = explicit || from < pos || state.sliceDoc(pos - 1, pos) === '.';
    return invited ? { from, options } : null;
  }

  private lint(): Diagnostic[] {
    const problem = findProblem(textOf(this.view), this.model);
    this.problem.textContent = problem?.message ?? '';
    return problem ? [{ from: problem.start, to: problem.end, severity: 'error', message: problem.message }] : [];
  }
}
