import { indentService } from '@codemirror/language';
import { EditorState, type Extension } from '@codemirror/state';
import { tokenize } from '#language';

/** One level for each bracket that is open, and the pairs that the editor closes by itself. */
export const indentation: Extension = [
  EditorState.languageData.of(() => [
    {
      closeBrackets: { brackets: ['(', '[', '{', '"', "'", '`'], before: ')]}:;,|' },
      commentTokens: { line: '//', block: { open: '/*', close: '*/' } },
      indentOnInput: /^\s*[}\])]$/,
    },
  ]),
  indentService.of((context, position) => {
    const symbols = tokenize(context.state.sliceDoc(0, position)).map(({ text }) => text);
    const count = (brackets: readonly string[]): number => symbols.filter((text) => brackets.includes(text)).length;
    const closes = /^\s*[}\])]/.test(context.textAfterPos(position)) ? 1 : 0;
    return Math.max(0, count(['{', '[', '(']) - count(['}', ']', ')']) - closes) * context.unit;
  }),
];
