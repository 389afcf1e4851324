import { type syntax, deepPath, isDeepCall } from '#language';
import type { Json } from '../support/index.js';
import { DAY, localParts } from './calendar.js';

/** A row in memory: a reference holds the row, a collection a list of rows. Decimals are numbers. */
export type Node = Record<string, Json>;

export interface Place {
  /** The current row first. */
  rows: Node[];
  tables: Record<string, Node[]>;
  args: Record<string, unknown>;
  /** In a group: its rows, and the values of its keys and items. */
  group?: Node[];
  /** In an item: the whole list, in its order, and the rank of the current row. */
  list?: { places: Place[]; index: number; rank: number };
}

const TO_MANY = ['people', 'tags', 'notes'];

const FUNCTIONS: Record<string, (...args: Json[]) => Json> = {
  abs: Math.abs,
  floor: Math.floor,
  ceil: Math.ceil,
  round: (n) => Math.sign(n) * Math.round(Math.abs(n)),
  length: (text) => text.length,
  lower: (text) => text.toLowerCase(),
  upper: (text) => text.toUpperCase(),
  substring: (text, start, length) => text.slice(Math.max(start - 1, 0), Math.max(start - 1 + length, 0)),
  replace: (text, old, replacement) => (old === '' ? text : text.replaceAll(old, replacement)),
  startOf: (unit, instant, zone) => partOf(`${unit}Start`, instant, zone),
  daysBetween: (from, to) => Math.floor(Date.parse(to) / DAY) - Math.floor(Date.parse(from) / DAY),
  secondsBetween: (from, to) => (Date.parse(to) - Date.parse(from)) / 1000,
};

const TESTS: Record<string, (a: Json, b: Json) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  contains: (a, b) => a.includes(b),
  startsWith: (a, b) => a.startsWith(b),
  endsWith: (a, b) => a.endsWith(b),
  search: (a, b) =>
    b
      .normalize('NFD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .split(' ')
      .every((word: string) => a.includes(word)),
  like: (a, b) => new RegExp(`^${b.replaceAll('%', '.*').replaceAll('_', '.')}$`).test(a),
};

const ARITHMETIC: Record<string, (a: Json, b: number) => Json> = {
  '+': (a, b) => (typeof a === 'string' ? new Date(Date.parse(a) + b).toISOString() : a + b),
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => (b === 0 ? null : a / b),
  '%': (a, b) => (b === 0 ? null : a % b),
};

/** What the language reference says that an expression means, written with no thought of SQL. */
export function evaluate(node: syntax.Expression, at: Place): Json {
  const of = (inner: syntax.Expression) => evaluate(inner, at);
  switch (node.kind) {
    case 'null':
      return null;
    case 'number':
      return Number(node.text);
    case 'string':
    case 'boolean':
      return node.value;
    case 'temporal':
      // The generator's only one is a number of days.
      return Number(node.text.slice(1, -1)) * DAY;
    case 'list':
      return node.items.map(of);
    case 'parameter':
      return at.args[node.name];
    case 'path':
      return valueAt(node, at);
    case 'logical':
      return node.operator === 'and' ? node.operands.every(of) : node.operands.some(of);
    case 'not':
      return !of(node.operand);
    case 'negate':
      return strict((n) => -n, of(node.operand));
    case 'arithmetic':
      return strict(ARITHMETIC[node.operator]!, of(node.left), of(node.right));
    case 'comparison': {
      const [left, right] = [of(node.left), of(node.right)];
      const holds = (each: Json) =>
        ['==', '!='].includes(node.operator) ? each === right : test(node.operator, each, right);
      return (Array.isArray(left) ? left.some(holds) : holds(left)) !== (node.operator === '!=');
    }
    case 'in':
      return of(node.list).includes(of(node.operand)) !== node.negated;
    case 'between':
      return (
        (test('>=', of(node.operand), of(node.low)) && test('<=', of(node.operand), of(node.high))) !== node.negated
      );
    case 'like':
      return test('like', of(node.operand), of(node.pattern)) !== node.negated;
    case 'call':
      return call(node.name.text, node.args, at);
    default:
      throw new Error(`The generator writes no ${node.kind}.`);
  }
}

/** Through a collection, one value for each row of the path's last step to many: null where a reference is missing. */
function valueAt({ up, steps }: syntax.Path, at: Place): Json {
  const split = steps.findLastIndex((each) => TO_MANY.includes(each.text) || each.deep) + 1;
  const valueOn = (from: Place, start: number): Json => {
    const value = follow({ up: start, steps: steps.slice(split) }, from);
    return value?.id ?? value;
  };
  if (split === 0) return valueOn(at, up);
  return follow({ up, steps: steps.slice(0, split) }, at).map((row: Node) => valueOn({ ...at, rows: [row] }, 0));
}

/** A value, a row, or, after a step to many, a list that holds each row once. */
export function follow({ up, steps }: Pick<syntax.Path, 'up' | 'steps'>, at: Place): Json {
  const table = at.tables[steps[0]!.text];
  return steps.slice(table ? 1 : 0).reduce((from, { text, deep }) => {
    if (deep) return walk(from, text, deep.most ? evaluate(deep.most, at) : Infinity);
    return step(from, text === '@id' ? 'id' : text);
  }, table ?? at.rows[up]);
}

/** Level by level. Each row is a copy that has its depth. */
function walk(from: Json, name: string, most: number): Node[] {
  const found = new Map<number, Node>();
  let level: Node[] = [from ?? []].flat();
  for (let depth = 1; depth <= most && level.length > 0; depth++) {
    level = step(level, name).filter((row: Node) => !found.has(row.id));
    for (const row of level) found.set(row.id, { ...row, '@depth': depth });
  }
  return [...found.values()];
}

function pathOf(node: syntax.Expression): syntax.Path {
  return isDeepCall(node) ? deepPath(node)! : (node as syntax.Path);
}

function step(from: Json, name: string): Json {
  if (!Array.isArray(from)) return from ? from[name] : TO_MANY.includes(name) ? [] : null;
  if (['name', 'rank', 'id'].includes(name)) return from.map((row) => row[name]);
  return [...new Set(from.flatMap((row) => row[name] ?? []))];
}

function call(name: string, args: readonly syntax.Expression[], at: Place): Json {
  if (['some', 'none', 'every', 'count', 'countDistinct', 'sum', 'min', 'max'].includes(name))
    return overRows(name, args, at);
  if (name === 'median') return percentile(0.5, valuesOver(args, at));
  if (name === 'percentile') return percentile(evaluate(args[0]!, at), valuesOver(args.slice(1), at));
  if (['rank', 'running', 'previous'].includes(name)) return overList(name, args[0], at.list!);
  const values = args.map((arg) => evaluate(arg, at));
  if (name === 'if') return values[0] ? values[1] : values[2];
  if (name === 'coalesce') return values.find((value) => value !== null) ?? null;
  if (name === 'search' && values[1] === '') return true;
  if (name === 'concat') return values.join('');
  return name in TESTS
    ? test(name, values[0], values[1])
    : strict(FUNCTIONS[name] ?? partOf.bind(null, name), ...values);
}

function partOf(name: string, instant: string, zone?: string): Json {
  return (localParts(Date.parse(instant), zone) as Json)[name];
}

function overList(
  name: string,
  value: syntax.Expression | undefined,
  { places, index, rank }: NonNullable<Place['list']>,
): Json {
  if (!value) return rank;
  if (name === 'previous') return index === 0 ? null : evaluate(value, places[index - 1]!);
  return places.slice(0, index + 1).reduce((sum, at) => sum + evaluate(value, at), 0);
}

function percentile(fraction: number, all: Json[]): Json {
  const sorted = all.filter((value) => value !== null).sort((a, b) => a - b);
  const position = fraction * (sorted.length - 1);
  const [low, high] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return sorted.length === 0 ? null : low + (position % 1) * (high - low);
}

/** In a group, a path through a collection stands for those of all its rows. */
function valuesOver([collection, inner]: readonly syntax.Expression[], at: Place): Json[] {
  const each = (rows: Node[], value?: syntax.Expression) =>
    rows.map((row) => (value ? evaluate(value, { ...at, group: undefined, rows: [row, ...at.rows] }) : row));
  return at.group ? each(at.group, collection).flat() : each(follow(pathOf(collection!), at), inner);
}

function overRows(name: string, args: readonly syntax.Expression[], at: Place): Json {
  const all = valuesOver(args, at);
  const values = all.filter((value) => value !== null);
  if (name === 'some' || name === 'none') return values.some(Boolean) === (name === 'some');
  if (name === 'every') return all.every(Boolean);
  if (name === 'count') return values.filter(Boolean).length;
  if (name === 'countDistinct') return new Set(values).size;
  if (name === 'sum') return values.reduce((sum, value) => sum + value, 0);
  return values.reduce(
    (best, value) => ((name === 'min' ? value < best : value > best) ? value : best),
    values[0] ?? null,
  );
}

function test(name: string, a: Json, b: Json): boolean {
  return a !== null && b !== null && TESTS[name]!(a, b);
}

function strict(work: (...args: Json[]) => Json, ...args: Json[]): Json {
  return args.includes(null) ? null : work(...args);
}
