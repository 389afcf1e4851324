import { closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap, isolateHistory } from '@codemirror/commands';
import { bracketMatching, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { lintKeymap } from '@codemirror/lint';
import { EditorState, type Extension, type StateEffect, type Transaction } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { classHighlighter } from '@lezer/highlight';

/** CodeMirror adds a style sheet of its own, which the page's policy admits only with the nonce. */
const nonce = document.querySelector<HTMLScriptElement>('script[nonce]')?.nonce ?? '';

/** Left to replace coloured text itself, Chromium writes an inline style, which the page's policy refuses. */
const typeOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { from, to } = view.state.selection.main;
    if (inputType !== 'insertText' || data === null || from === to) return false;
    const insert = (): Transaction =>
      view.state.update(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
    const handlers = view.state.facet(EditorView.inputHandler);
    if (!handlers.some((handle) => handle(view, from, to, data, insert))) view.dispatch(insert());
    return true;
  },
});

function createView(label: string, extensions: Extension): EditorView {
  return new EditorView({
    extensions: [
      extensions,
      EditorView.cspNonce.of(nonce),
      EditorView.contentAttributes.of({ 'aria-label': label }),
      syntaxHighlighting(classHighlighter),
      keymap.of(defaultKeymap),
    ],
  });
}

/** Tab is left to the browser, so the keyboard is never trapped in an editor. */
export function createEditor(label: string, onChange: () => void, extensions: Extension): EditorView {
  return createView(label, [
    extensions,
    history(),
    bracketMatching(),
    closeBrackets(),
    indentOnInput(),
    typeOverSelection,
    EditorView.lineWrapping,
    keymap.of([...closeBracketsKeymap, ...historyKeymap, ...lintKeymap]),
    EditorView.updateListener.of(({ docChanged }) => {
      if (docChanged) onChange();
    }),
  ]);
}

/** Draws only the lines in sight, so a large text costs little. */
export function createViewer(label: string, extensions: Extension): EditorView {
  return createView(label, [extensions, EditorState.readOnly.of(true)]);
}

export function textOf(view: EditorView): string {
  return view.state.doc.toString();
}

/** Changes only the part that differs, so that the reader keeps their place and their folds. */
export function updateText(view: EditorView, text: string): void {
  const old = textOf(view);
  const shorter = Math.min(old.length, text.length);
  let [from, tail] = [0, 0];
  while (from < shorter && old[from] === text[from]) from++;
  while (from + tail < shorter && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  view.dispatch({ changes: { from, to: old.length - tail, insert: text.slice(from, text.length - tail) } });
}

/** In an editor this is one step, which undo takes back. */
export function setText(view: EditorView, text: string, effects?: StateEffect<unknown>): void {
  view.dispatch({
    effects,
    changes: { from: 0, to: view.state.doc.length, insert: text },
    selection: { anchor: 0 },
    annotations: isolateHistory.of('full'),
    scrollIntoView: true,
  });
}
