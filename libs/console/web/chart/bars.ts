import { html, svg } from '../ui/dom.js';
import { percent, type ColouredSeries, type Drawing } from './drawing.js';
import { scaleOf } from './scale.js';

const GAP = 10;

/** The bars lie flat, so that a long label can be read and more groups only make the page longer. */
export function bars(labels: readonly string[], series: readonly ColouredSeries[]): Drawing {
  const { place, ticks } = scaleOf(series);
  const thickness = series.length > 1 ? 10 : 16;
  const rowHeight = GAP + Math.max(series.length, 1) * thickness;

  const rectangles = series.map(({ amounts, className }, order) => {
    const own = labels.flatMap((_, index) => {
      const amount = amounts[index] ?? null;
      if (amount === null) return [];
      const [zero, end] = [place(0), place(Number(amount))];
      const y = index * rowHeight + GAP / 2 + order * thickness;
      const [x, width] = [percent(Math.min(zero, end)), percent(Math.abs(end - zero))];
      return svg('rect', { class: 'amount', x, y, width, height: thickness - 2 });
    });
    return svg('g', { class: className }, ...own);
  });
  const grid = ticks.map(({ value }) => {
    const x = percent(place(value));
    return svg('line', { class: value === 0 ? 'zero' : 'grid', x1: x, x2: x, y2: '100%' });
  });
  const cursor = svg('rect', { class: 'cursor', width: '100%', height: rowHeight });
  const area = svg('svg', { height: labels.length * rowHeight }, cursor, ...grid, ...rectangles);

  const axis = ticks.map(({ value, text }) => svg('text', { x: percent(place(value)), y: 15 }, text));
  const names = html('div', { class: 'names' }, ...labels.map((label) => html('div', { title: label }, label)));
  names.style.gridAutoRows = `${rowHeight}px`;
  return {
    element: html('div', { class: 'bars' }, names, area, svg('svg', { class: 'axis', height: 22 }, ...axis)),
    mark(index) {
      cursor.setAttribute('y', String(index * rowHeight));
      return cursor;
    },
    indexAt: ({ clientY }) => Math.floor((clientY - area.getBoundingClientRect().top) / rowHeight),
  };
}
