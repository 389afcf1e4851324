import { html } from './dom.js';

const AXES = {
  row: { orientation: 'vertical', less: 'ArrowLeft', more: 'ArrowRight' },
  column: { orientation: 'horizontal', less: 'ArrowUp', more: 'ArrowDown' },
} as const;

const [LEAST, MOST, STEP] = [15, 85, 5];

interface SplitOptions {
  readonly direction: keyof typeof AXES;
  readonly label: string;
  /** The first pane's share at the start. */
  readonly percent: number;
}

/** Two panes, with a divider that moves by pointer or arrow keys. */
export function split({ direction, label, percent }: SplitOptions, first: Element, second: Element): HTMLElement {
  const { orientation, less, more } = AXES[direction];
  const range = { 'aria-valuemin': LEAST, 'aria-valuemax': MOST, 'aria-orientation': orientation };
  const divider = html('div', { role: 'separator', tabindex: 0, 'aria-label': label, ...range });
  const element = html('div', { class: `split ${direction}` }, first, divider, second);
  let share = percent;

  function resize(wanted: number): void {
    share = Math.min(MOST, Math.max(LEAST, wanted));
    element.style.setProperty('--share', `${share}%`);
    divider.setAttribute('aria-valuenow', share.toFixed(0));
  }

  divider.addEventListener('keydown', ({ key }) => {
    if (key === less || key === more) resize(share + (key === more ? STEP : -STEP));
  });
  divider.addEventListener('pointerdown', (event) => {
    event.preventDefault();
    divider.setPointerCapture(event.pointerId);
  });
  divider.addEventListener('pointermove', ({ pointerId, clientX, clientY }) => {
    if (!divider.hasPointerCapture(pointerId)) return;
    const box = element.getBoundingClientRect();
    resize(100 * (direction === 'row' ? (clientX - box.left) / box.width : (clientY - box.top) / box.height));
  });
  resize(percent);
  return element;
}
