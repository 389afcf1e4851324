import type { ConsoleUser } from '../../src/options.js';
import { html } from '../ui/dom.js';

/** The "Run as" menu. It can also name a caller who is none of the app's users. */
export class UserMenu {
  readonly element?: HTMLElement;
  private readonly menu = html('select', { id: 'user' });
  private readonly other = html('option', { disabled: '' });
  private readonly remark = html('small');

  constructor(
    private readonly users: readonly ConsoleUser[],
    onChoose: (name: string) => void,
  ) {
    if (users.length === 0) return;
    this.menu.append(...users.map(({ name }) => html('option', { value: name }, name)));
    this.menu.addEventListener('change', () => onChoose(this.menu.value));
    this.element = html('div', { class: 'field' }, html('label', { for: 'user' }, 'Run as'), this.menu, this.remark);
  }

  /** Takes one of the users, or what to call someone else. */
  show(caller: ConsoleUser | string, remark = ''): void {
    this.remark.textContent = remark;
    if (typeof caller === 'string') {
      this.other.textContent = caller;
      this.menu.append(this.other);
      this.other.selected = true;
    } else {
      this.other.remove();
      this.menu.selectedIndex = this.users.indexOf(caller);
    }
  }
}
