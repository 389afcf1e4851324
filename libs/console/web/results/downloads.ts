import { routeFor } from '../session/requests.js';
import { html, sendButton } from '../ui/dom.js';

const FORMATS = ['csv', 'ndjson'] as const;
export type Format = (typeof FORMATS)[number];

/** A browser reads the address some time after the click, and does not say when. */
const KEEP_URL_MS = 60_000;

/** A button for each format of an export. */
export class Downloads {
  readonly element: HTMLElement;
  private readonly buttons: readonly HTMLButtonElement[];

  constructor(download: (format: Format) => void) {
    this.buttons = FORMATS.map((format) => {
      const name = format.toUpperCase();
      const attributes = { disabled: '', 'aria-label': `Download ${name}`, title: `Downloads one query as ${name}` };
      return sendButton(attributes, () => download(format), `↓ ${name}`);
    });
    this.element = html('div', { class: 'downloads', hidden: '' }, ...this.buttons);
  }

  offerFor(code: string): void {
    const isQuery = code.trim() !== '' && routeFor(code) === 'query';
    for (const each of this.buttons) each.disabled = !isQuery;
  }
}

export function save(file: File): void {
  const href = URL.createObjectURL(file);
  html('a', { href, download: file.name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_URL_MS);
}
