import { StateField, type EditorState } from '@codemirror/state';
import { Decoration, EditorView, type DecorationSet } from '@codemirror/view';
import { colour } from './token-classes.js';

/** Colours come from the language's own tokenizer, so there is no second grammar to keep in step. */
export const highlighting = StateField.define<DecorationSet>({
  create: decorate,
  update: (decorations, { docChanged, state }) => (docChanged ? decorate(state) : decorations),
  provide: (field) => EditorView.decorations.from(field),
});

function decorate({ doc }: EditorState): DecorationSet {
  const coloured = colour(doc.toString());
  return Decoration.set(
    coloured.map(({ start, end, style }) => Decoration.mark({ class: `tok-${style}` }).range(start, end)),
  );
}
