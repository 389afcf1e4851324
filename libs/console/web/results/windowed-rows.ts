import { html } from '../ui/dom.js';

interface Rows {
  readonly count: number;
  readonly scroller: HTMLElement;
  readonly draw: (from: number, to: number) => HTMLElement[];
}

const ROWS_PER_BODY = 50;
/** Stands in until the first rows have been measured. */
const USUAL_ROW_PX = 30;
const DRAWN_AHEAD = '100% 0px';

/** The bodies of a long table. Only those near the view hold rows; each other one is a spacer as tall as its rows. */
export function windowedBodies({ count, scroller, draw }: Rows): HTMLElement[] {
  // The first is always drawn: it is measured for the others, and keeps the columns from shrinking.
  const first = html('tbody', {}, ...draw(0, ROWS_PER_BODY));
  const starts = new Map<Element, number>();
  const drawn = new Set<Element>();

  function update(entries: IntersectionObserverEntry[]): void {
    for (const { target, isIntersecting, boundingClientRect } of entries) {
      const start = starts.get(target) ?? 0;
      if (isIntersecting && !drawn.has(target)) {
        drawn.add(target);
        target.replaceChildren(...draw(start, start + ROWS_PER_BODY));
      } else if (!isIntersecting && boundingClientRect.height > 0 && !target.matches(':focus-within')) {
        // A body without height is in a hidden tab, and stays as it is.
        const rowHeight = first.offsetHeight / ROWS_PER_BODY;
        target.replaceChildren(drawn.delete(target) ? spacer(boundingClientRect.height) : estimate(start, rowHeight));
      }
    }
  }

  function estimate(start: number, rowHeight: number): HTMLElement {
    return spacer(Math.min(ROWS_PER_BODY, count - start) * rowHeight);
  }

  const observer = new IntersectionObserver(update, { root: scroller, rootMargin: DRAWN_AHEAD });
  const bodies = [first];
  for (let start = ROWS_PER_BODY; start < count; start += ROWS_PER_BODY) {
    const body = html('tbody', {}, estimate(start, USUAL_ROW_PX));
    starts.set(body, start);
    observer.observe(body);
    bodies.push(body);
  }
  return bodies;
}

function spacer(height: number): HTMLElement {
  const row = html('tr', { class: 'spacer', 'aria-hidden': 'true' }, html('td'));
  row.style.height = `${height}px`;
  return row;
}
