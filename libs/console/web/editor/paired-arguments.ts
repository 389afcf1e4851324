import { invertedEffects } from '@codemirror/commands';
import { StateEffect, type Extension, type Transaction } from '@codemirror/state';
import { EditorView } from '@codemirror/view';

export interface ArgumentsChange {
  readonly before: string;
  readonly after: string;
}

/** Goes with a change to the code, so that one undo takes back both. */
export const changeArguments = StateEffect.define<ArgumentsChange>();

export function pairedArguments(setArguments: (text: string) => void): Extension {
  return [
    invertedEffects.of((transaction) =>
      changesIn(transaction).map(({ before, after }) => changeArguments.of({ before: after, after: before })),
    ),
    EditorView.updateListener.of(({ transactions }) => {
      for (const { after } of transactions.flatMap(changesIn)) setArguments(after);
    }),
  ];
}

function changesIn({ effects }: Transaction): ArgumentsChange[] {
  return effects.flatMap((effect) => (effect.is(changeArguments) ? [effect.value] : []));
}
