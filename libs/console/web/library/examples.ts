import type { ConsoleExample } from '../../src/options.js';
import { printObject } from '../session/json.js';
import { button, html } from '../ui/dom.js';
import type { Draft } from './draft.js';

export function draftOf({ code, args }: ConsoleExample): Draft {
  return { code, args: printObject(args) };
}

export function exampleList(examples: readonly ConsoleExample[], open: (example: ConsoleExample) => void): HTMLElement {
  const items = examples.map((example) => {
    const description = example.description === undefined ? undefined : html('small', {}, example.description);
    return button({}, () => open(example), html('span', {}, example.name), description);
  });
  return html('ul', { class: 'entries' }, ...items.map((item) => html('li', {}, item)));
}
