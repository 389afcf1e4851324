import {
  acceptCompletion,
  closeCompletion,
  insertCompletionText,
  pickedCompletion,
  selectedCompletion,
  type Completion,
} from '@codemirror/autocomplete';
import { Prec, type Extension } from '@codemirror/state';
import { keymap, type EditorView } from '@codemirror/view';

/** What each option would write. */
const insertions = new WeakMap<Completion, string>();

/** Must come before `autocompletion`, whose own Enter has the same precedence. */
export const acceptKeys: Extension = Prec.highest(
  keymap.of([
    { key: 'Enter', run: closeIfTyped },
    { key: 'Tab', run: acceptCompletion },
  ]),
);

/** Makes an option replace the `rest` characters after the cursor too, which finish the word that it is in. */
export function replacingRest(option: Completion, rest: number): Completion {
  const text = typeof option.apply === 'string' ? option.apply : option.label;
  const replacing: Completion = {
    ...option,
    apply(view, completion, from, to) {
      const end = Math.min(to + rest, view.state.doc.length);
      const insert = view.state.sliceDoc(end, end + 1) === ':' ? text.replace(/: $/, '') : text;
      const annotations = pickedCompletion.of(completion);
      view.dispatch({ ...insertCompletionText(view.state, insert, from, end), annotations });
    },
  };
  insertions.set(replacing, text);
  return replacing;
}

/** A word that is typed in full leaves nothing to accept, so Enter goes on to start a line. */
function closeIfTyped(view: EditorView): boolean {
  const option = selectedCompletion(view.state);
  if (!option) return false;
  const text = insertions.get(option) ?? option.label;
  const { head } = view.state.selection.main;
  const typed = view.state.sliceDoc(Math.max(0, head - text.length), head);
  if ((option.detail === 'keyword' ? typed.toLowerCase() : typed) === text) closeCompletion(view);
  return false;
}
