import { json, jsonParseLinter } from '@codemirror/lang-json';
import { linter } from '@codemirror/lint';
import { placeholder, type EditorView } from '@codemirror/view';
import { createEditor, textOf } from './base.js';

const lintJson = jsonParseLinter();

/** A pane for one JSON object, which may be left empty. */
export function createObjectEditor(label: string, sample: string, onChange: () => void): EditorView {
  return createEditor(label, onChange, [
    json(),
    placeholder(`Such as ${sample}`),
    linter((view) => (textOf(view).trim() === '' ? [] : lintJson(view))),
  ]);
}
