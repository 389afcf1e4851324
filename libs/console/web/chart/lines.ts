import { html, svg } from '../ui/dom.js';
import { percent, type ColouredSeries, type Drawing } from './drawing.js';
import { scaleOf, type Scale } from './scale.js';

/** With more, the dots would hide the line. */
const MOST_DOTS = 60;
/** In percent of the width, so that two dates do not overlap. */
const LEAST_LABEL_GAP = 20;

export function lines(labels: readonly string[], times: readonly number[], series: readonly ColouredSeries[]): Drawing {
  const scale = scaleOf(series);
  const [first = 0, last = 0] = [times[0], times.at(-1)];
  const xs = times.map((time) => (last === first ? 50 : (100 * (time - first)) / (last - first)));

  const grid = scale.ticks.flatMap(({ value, text }) => {
    const y = percent(100 - scale.place(value));
    return [
      svg('line', { class: value === 0 ? 'zero' : 'grid', x2: '100%', y1: y, y2: y }),
      svg('text', { class: 'tick', x: -10, y }, text),
    ];
  });
  const cursor = svg('line', { class: 'cursor', y2: '100%' });
  const area = svg('svg', {}, ...grid, ...dates(labels, xs), cursor, ...series.map((each) => line(each, xs, scale)));
  return {
    element: html('div', { class: 'lines' }, area),
    mark(index) {
      for (const name of ['x1', 'x2']) cursor.setAttribute(name, percent(xs[index] ?? 0));
      return cursor;
    },
    indexAt({ clientX }) {
      const { left, width } = area.getBoundingClientRect();
      const distances = xs.map((x) => Math.abs(x - (100 * (clientX - left)) / width));
      return distances.indexOf(distances.reduce((a, b) => Math.min(a, b)));
    },
  };
}

/** A null leaves a gap. A point between two gaps always gets a dot, or it would not show. */
function line({ amounts, className }: ColouredSeries, xs: readonly number[], { place }: Scale): SVGElement {
  const isGap = (index: number): boolean => (amounts[index] ?? null) === null;
  const group = svg('g', { class: className });
  let d = '';
  xs.forEach((x, index) => {
    if (isGap(index)) return;
    const y = 100 - place(Number(amounts[index]));
    d += `${isGap(index - 1) ? 'M' : 'L'}${x.toFixed(3)},${y.toFixed(3)}`;
    if (xs.length <= MOST_DOTS || (isGap(index - 1) && isGap(index + 1))) {
      group.append(svg('circle', { class: 'amount', cx: percent(x), cy: percent(y), r: 3 }));
    }
  });
  // A path takes no percentages.
  group.prepend(svg('svg', { viewBox: '0 0 100 100', preserveAspectRatio: 'none' }, svg('path', { d })));
  return group;
}

function dates(labels: readonly string[], xs: readonly number[]): SVGElement[] {
  const spansDays = new Set(labels.map((label) => label.slice(0, 10))).size > 1;
  let previous = -Infinity;
  return labels.flatMap((label, index) => {
    const x = xs[index] ?? 0;
    if (x - previous < LEAST_LABEL_GAP) return [];
    previous = x;
    const text = spansDays || !label.includes('T') ? label.slice(0, 10) : label.slice(11, 19);
    return svg('text', { class: 'date', x: percent(x), y: '100%', dy: 20 }, text);
  });
}
