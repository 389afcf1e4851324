import { button, html } from '../ui/dom.js';

/** The outcome of the last request, or a way to cancel the one that is running. */
export class StatusLine {
  readonly element: HTMLElement;
  private readonly text = html('span', { role: 'status' });
  private readonly cancel: HTMLElement;

  constructor(onCancel: () => void) {
    this.cancel = button({ class: 'link', hidden: '' }, onCancel, 'Cancel');
    this.element = html('div', { class: 'status' }, this.text, this.cancel);
  }

  showRunning(): void {
    this.text.replaceChildren('Running…');
    this.cancel.hidden = false;
  }

  show(tone: 'passed' | 'failed' | 'neutral', badge: string, summary = ''): void {
    this.text.replaceChildren(html('b', { class: tone }, badge), ` ${summary}`);
    this.cancel.hidden = true;
  }

  clear(): void {
    this.text.replaceChildren();
    this.cancel.hidden = true;
  }
}
