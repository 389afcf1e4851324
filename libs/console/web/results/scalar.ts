import { html } from '../ui/dom.js';

/** A longer value, or one of several lines, is folded. */
const MOST_CHARACTERS = 100;

/** A cell's value that is not a list of rows. Null and empty text must not look alike, nor like a missing key. */
export function scalarView(value: unknown): HTMLElement {
  if (value === null || value === '') return html('code', { class: 'null' }, JSON.stringify(value));
  const isText = typeof value === 'string';
  const text = isText ? value : JSON.stringify(value);
  const view = (content: string): HTMLElement =>
    isText ? html('span', { class: 'text' }, content) : html('code', { class: `text ${typeof value}` }, content);
  if (text.length <= MOST_CHARACTERS && !text.includes('\n')) return view(text);

  const fold = html('details', { class: 'long' }, html('summary', {}, text.slice(0, MOST_CHARACTERS)));
  const whole = (): HTMLElement => view(isText ? value : JSON.stringify(value, null, 2));
  fold.addEventListener('toggle', () => fold.append(whole()), { once: true });
  return fold;
}
