import type { Point } from '@dagrejs/dagre';
import type { Entity, Model } from '#checker';
import { svg } from '../ui/dom.js';
import { roveFocus } from '../ui/roving-focus.js';
import { connectionsOf, islandsOf } from './islands.js';
import { layOut, type Box, type Route } from './layout.js';

interface DiagramEvents {
  /** The pointer or the keyboard has reached an entity. */
  readonly onFocus: (entity: Entity) => void;
  readonly onChoose: (entity: Entity) => void;
}

/** A diagram shrinks to fit its pane, but not so far that it cannot be read; then it scrolls. */
const LEAST_SCALE = 0.75;

export function diagram(model: Model, events: DiagramEvents): SVGElement {
  const { width, height, islands, entities, routes } = layOut(islandsOf(model), connectionsOf(model));
  const lines = routes.map((route) => ({ ...route.connection, element: line(route) }));
  const inReadingOrder = [...entities].sort(([, a], [, b]) => a.y - b.y || a.x - b.x);
  const nodes = inReadingOrder.map(([entity, box]) => {
    const element = node(entity, box, events);
    const touching = lines.filter(({ from, to }) => from === entity || to === entity);
    const highlight = (on: boolean): void => touching.forEach((each) => each.element.classList.toggle('active', on));
    for (const type of ['pointerenter', 'focus']) element.addEventListener(type, () => highlight(true));
    for (const type of ['pointerleave', 'blur']) element.addEventListener(type, () => highlight(false));
    return element;
  });
  roveFocus(nodes);
  const element = svg(
    'svg',
    { class: 'diagram', role: 'group', 'aria-label': 'Islands', viewBox: `0 0 ${width} ${height}` },
    arrowhead(),
    ...islands.map((box) => rectangle(box, { class: 'island', rx: 16 })),
    ...lines.map((each) => each.element),
    ...nodes,
  );
  Object.assign(element.style, {
    minWidth: `${width * LEAST_SCALE}px`,
    minHeight: `${height * LEAST_SCALE}px`,
    maxWidth: `${width * 1.1}px`,
  });
  return element;
}

function node(entity: Entity, box: Box, { onFocus, onChoose }: DiagramEvents): SVGElement {
  const element = svg(
    'g',
    { class: `entity ${entity.role}`, role: 'button', 'aria-label': `Query ${entity.name}` },
    rectangle(box, { rx: 7 }),
    svg('text', { x: box.x, y: box.y }, entity.name),
  );
  element.addEventListener('focus', () => onFocus(entity));
  element.addEventListener('click', () => onChoose(entity));
  element.addEventListener('keydown', (event) => {
    if (event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    onChoose(entity);
  });
  return element;
}

function line({ connection, points, label }: Route): SVGElement {
  return svg(
    'g',
    { class: `connection ${connection.kind}` },
    svg('path', { d: curveThrough(points), 'marker-end': 'url(#arrowhead)' }),
    svg('text', { x: label.x, y: label.y }, connection.label),
  );
}

/** Rounds each corner by curving from the middle of one leg to the middle of the next. */
function curveThrough(points: readonly Point[]): string {
  const steps = points.map(({ x, y }, index) => {
    const next = points[index + 1];
    if (!next) return `L${x},${y}`;
    const middle = `${(x + next.x) / 2},${(y + next.y) / 2}`;
    return index === 0 ? `M${x},${y} L${middle}` : `Q${x},${y} ${middle}`;
  });
  return steps.join(' ');
}

function rectangle({ x, y, width, height }: Box, attributes: Record<string, string | number>): SVGElement {
  return svg('rect', { x: x - width / 2, y: y - height / 2, width, height, ...attributes });
}

function arrowhead(): SVGElement {
  const frame = { markerWidth: 8, markerHeight: 8, refX: 8, refY: 4, markerUnits: 'userSpaceOnUse' };
  return svg('marker', { id: 'arrowhead', orient: 'auto', ...frame }, svg('path', { d: 'M0,0 L8,4 L0,8 z' }));
}
