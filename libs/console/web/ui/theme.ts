import { stored } from '../session/storage.js';
import { button } from './dom.js';

/** Follows the system until the button is pressed, and remembers the choice from then on. */
export function themeButton(): HTMLElement {
  const choice = stored<'light' | 'dark'>('localStorage', 'theme');
  const system = matchMedia('(prefers-color-scheme: dark)');
  let chosen = choice.read();
  const isDark = (): boolean => (chosen ? chosen === 'dark' : system.matches);
  const element = button({ class: 'quiet' }, toggle);

  function apply(): void {
    document.documentElement.dataset.theme = isDark() ? 'dark' : 'light';
    element.textContent = isDark() ? 'Light theme' : 'Dark theme';
  }

  function toggle(): void {
    chosen = isDark() ? 'light' : 'dark';
    choice.write(chosen);
    apply();
  }

  system.addEventListener('change', apply);
  apply();
  return element;
}
