import { statementSections } from '../results/statements.js';
import { button, html, notice, svg } from '../ui/dom.js';
import { bars } from './bars.js';
import type { ColouredSeries, Drawing } from './drawing.js';
import { lines } from './lines.js';
import { plotOf, type Plot } from './plot.js';

/** Groups of bars drawn at a time: a result may hold many thousands. */
const BATCH = 100;
const MOVES: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowUp: -1,
  ArrowRight: 1,
  ArrowDown: 1,
  PageUp: -10,
  PageDown: 10,
  Home: -Infinity,
  End: Infinity,
};

export function resultCharts(results: readonly unknown[], keys: readonly (readonly string[])[]): HTMLElement[] {
  const plots = results.map((result, index) => plotOf(result, keys[index]));
  return statementSections(plots.map((plot) => (typeof plot === 'string' ? notice(plot) : new Chart(plot).element)));
}

/** A drawing with a cursor, and a legend that holds the exact values under it and turns each series on and off. */
class Chart {
  readonly element: HTMLElement;
  /** As a slider it is one stop for Tab, and a screen reader says each group that the arrow keys reach. */
  private readonly slider = html('div', { role: 'slider', tabindex: 0, 'aria-valuemin': 1 });
  private readonly label = html('b');
  private readonly more = button({ class: 'quiet' }, () => this.showMore());
  private readonly series: readonly (ColouredSeries & { readout: HTMLElement; visible: boolean })[];
  private drawing: Drawing;
  private count: number;
  private index = 0;

  constructor(private readonly plot: Plot) {
    this.series = plot.series.map((series, order) => ({
      ...series,
      className: `series-${order}`,
      readout: html('code'),
      visible: true,
    }));
    this.count = plot.times ? plot.labels.length : Math.min(BATCH, plot.labels.length);
    this.drawing = this.draw();
    this.moveTo(0);
    this.slider.addEventListener('pointermove', (event) => this.moveTo(this.drawing.indexAt(event)));
    this.slider.addEventListener('keydown', (event) => this.onKey(event));
    const notes = plot.notes.map((note) => notice(note));
    this.element = html('figure', { class: 'chart' }, this.legend(), this.slider, this.more, ...notes);
  }

  private get visible(): readonly ColouredSeries[] {
    return this.series.filter(({ visible }) => visible);
  }

  private legend(): HTMLElement {
    const toggles = this.series.map((series) => {
      const toggle = (): void => {
        series.visible = !series.visible;
        element.setAttribute('aria-pressed', String(series.visible));
        this.redraw();
      };
      const shape = this.plot.times
        ? svg('path', { d: 'M0,5 H22' })
        : svg('rect', { class: 'amount', width: 22, height: 10 });
      const swatch = svg('svg', { class: series.className, width: 22, height: 10, 'aria-hidden': 'true' }, shape);
      const element = button({ 'aria-pressed': 'true' }, toggle, swatch, html('span', {}, series.name), series.readout);
      return element;
    });
    return html('figcaption', {}, this.label, html('div', { role: 'group', 'aria-label': 'Series' }, ...toggles));
  }

  private draw(): Drawing {
    const { key, labels, times } = this.plot;
    const drawing = times ? lines(labels, times, this.visible) : bars(labels.slice(0, this.count), this.visible);
    const names = this.visible.map(({ name }) => name).join(', ') || 'nothing';
    this.slider.replaceChildren(drawing.element);
    this.slider.setAttribute('aria-label', `${times ? 'Line' : 'Bar'} chart of ${names} by ${key}`);
    this.slider.setAttribute('aria-orientation', times ? 'horizontal' : 'vertical');
    this.slider.setAttribute('aria-valuemax', String(this.count));
    this.more.textContent = `Show more (${this.count} of ${labels.length} shown)`;
    this.more.hidden = this.count === labels.length;
    return drawing;
  }

  private redraw(): void {
    this.drawing = this.draw();
    this.moveTo(this.index);
  }

  private showMore(): void {
    this.count = Math.min(this.count + BATCH, this.plot.labels.length);
    this.redraw();
  }

  private onKey(event: KeyboardEvent): void {
    const move = MOVES[event.key];
    if (move === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.moveTo(this.index + move).scrollIntoView({ block: 'nearest' });
  }

  private moveTo(index: number): Element {
    this.index = Math.max(0, Math.min(index, this.count - 1));
    const label = this.plot.labels[this.index] ?? '';
    const amountIn = ({ amounts }: ColouredSeries): string => String(amounts[this.index] ?? 'no value');
    this.label.textContent = label;
    for (const series of this.series) series.readout.textContent = amountIn(series);
    const amounts = this.visible.map((series) => `${series.name} ${amountIn(series)}`);
    this.slider.setAttribute('aria-valuenow', String(this.index + 1));
    this.slider.setAttribute('aria-valuetext', `${label}: ${amounts.join(', ')}`);
    return this.drawing.mark(this.index);
  }
}
