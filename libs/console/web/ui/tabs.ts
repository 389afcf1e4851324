import { button, html, type Child } from './dom.js';

export interface Tab<Name extends string> {
  readonly name: Name;
  readonly content: HTMLElement;
  /** Called each time the tab comes into view. */
  readonly onShow?: () => void;
}

/** A tab list as WAI-ARIA describes it: one stop for Tab, and arrow keys within. */
export class Tabs<Name extends string> {
  readonly element: HTMLElement;
  private readonly entries: readonly (Tab<Name> & { handle: HTMLElement; panel: HTMLElement })[];
  private index = 0;

  constructor(label: string, tabs: readonly Tab<Name>[], ...tools: Child[]) {
    this.entries = tabs.map((tab) => {
      const [handleId, panelId] = [`tab-${tab.name}`, `panel-${tab.name}`];
      return {
        ...tab,
        handle: button({ role: 'tab', id: handleId, 'aria-controls': panelId }, () => this.show(tab.name), tab.name),
        panel: html('div', { role: 'tabpanel', id: panelId, 'aria-labelledby': handleId }, tab.content),
      };
    });
    const list = html('div', { role: 'tablist', 'aria-label': label }, ...this.entries.map(({ handle }) => handle));
    list.addEventListener('keydown', (event) => this.navigate(event));
    const bar = html('div', { class: 'bar' }, list, ...tools);
    this.element = html('div', { class: 'tabs' }, bar, ...this.entries.map(({ panel }) => panel));
    this.select(0);
  }

  get current(): Name | undefined {
    return this.entries[this.index]?.name;
  }

  show(name: Name): void {
    this.select(this.entries.findIndex((entry) => entry.name === name));
  }

  private select(index: number): void {
    this.index = index;
    this.entries.forEach(({ handle, panel }, each) => {
      handle.setAttribute('aria-selected', String(each === index));
      handle.tabIndex = each === index ? 0 : -1;
      panel.hidden = each !== index;
    });
    this.entries[index]?.onShow?.();
  }

  private navigate(event: KeyboardEvent): void {
    const count = this.entries.length;
    const moves: Record<string, number> = { ArrowLeft: this.index - 1, ArrowRight: this.index + 1, Home: 0, End: -1 };
    const move = moves[event.key];
    if (move === undefined) return;
    event.preventDefault();
    this.select((move + count) % count);
    this.entries[this.index]?.handle.focus();
  }
}
