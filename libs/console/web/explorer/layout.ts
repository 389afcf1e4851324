import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel, type Point } from '@dagrejs/dagre';
import type { Entity } from '#checker';
import type { Connection, Island } from './islands.js';

/** `x` and `y` are its centre. */
export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

export interface Route {
  readonly connection: Connection;
  readonly points: readonly Point[];
  readonly label: Point;
}

export interface Layout {
  readonly width: number;
  readonly height: number;
  readonly islands: readonly Box[];
  readonly entities: ReadonlyMap<Entity, Box>;
  readonly routes: readonly Route[];
}

type Diagram = Graph<GraphLabel, NodeLabel, EdgeLabel>;

/** Text is set in a monospaced font, so its length gives its width. */
const CHARACTER_WIDTH = { entity: 8, label: 6.8 };
const SHORE = 12;
const LOOP = 24;

export function layOut(islands: readonly Island[], connections: readonly Connection[]): Layout {
  const graph = graphOf(islands, connections);
  layout(graph);
  const boxOf = ({ name }: Entity): Box => ({ x: 0, y: 0, ...graph.node(name) });
  const { width = 0, height = 0 } = graph.graph();
  return {
    width,
    height,
    // Tighter than the layout's own groups, which stretch to wherever their edges bend.
    islands: islands.map(({ entities }) => around(entities.map(boxOf))),
    entities: new Map(islands.flatMap(({ entities }) => entities).map((entity) => [entity, boxOf(entity)])),
    routes: connections.map((connection, index) => {
      if (connection.from === connection.to) return loop(connection, boxOf(connection.from));
      const { points = [], x = 0, y = 0 } = graph.edge(connection.from.name, connection.to.name, String(index));
      return { connection, points, label: { x, y } };
    }),
  };
}

function graphOf(islands: readonly Island[], connections: readonly Connection[]): Diagram {
  const graph: Diagram = new Graph({ compound: true, multigraph: true });
  graph.setGraph({ nodesep: 24, edgesep: 16, ranksep: 36, marginx: SHORE, marginy: SHORE });
  for (const { master, entities } of islands) {
    const group = `island of ${master.name}`;
    graph.setNode(group, { width: 0, height: 0 });
    for (const { name } of entities) {
      graph.setNode(name, { width: name.length * CHARACTER_WIDTH.entity + 28, height: 32 });
      graph.setParent(name, group);
    }
  }
  connections.forEach((connection, index) => {
    const { kind, from, to } = connection;
    const size = { width: labelWidth(connection), height: 14 };
    graph.setEdge(from.name, to.name, { ...size, labelpos: 'c', weight: kind === 'linked' ? 1 : 4 }, String(index));
  });
  return graph;
}

function labelWidth({ label }: Connection): number {
  return label.length * CHARACTER_WIDTH.label;
}

/** The layout keeps room for a loop on the right of its entity, but gives it no usable points. */
function loop(connection: Connection, { x, y, width }: Box): Route {
  const [near, far] = [x + width / 2, x + width / 2 + LOOP];
  const points = [
    { x: near, y: y - 8 },
    { x: far, y: y - 14 },
    { x: far, y: y + 14 },
    { x: near, y: y + 8 },
  ];
  return { connection, points, label: { x: far + 5 + labelWidth(connection) / 2, y } };
}

function around(boxes: readonly Box[]): Box {
  const xs = boxes.flatMap(({ x, width }) => [x - width / 2, x + width / 2]);
  const ys = boxes.flatMap(({ y, height }) => [y - height / 2, y + height / 2]);
  const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
  const centre = { x: (left + right) / 2, y: (top + bottom) / 2 };
  return { ...centre, width: right - left + 2 * SHORE, height: bottom - top + 2 * SHORE };
}
