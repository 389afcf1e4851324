import fc, { type Arbitrary } from 'fast-check';
import { keywords, type syntax } from '../index.js';

// Random syntax trees, with no regard for meaning, in which most names are keywords.

const KEYWORDS = [...keywords(), 'where', 'order', 'Update', 'NULL', 'Sort'];

const span = { start: 0, end: 0 };
const oneOf = fc.constantFrom;
const optional = <T>(value: Arbitrary<T>): Arbitrary<T | undefined> => fc.option(value, { nil: undefined, freq: 2 });
const several = <T>(item: Arbitrary<T>, minLength = 0): Arbitrary<T[]> => fc.array(item, { minLength, maxLength: 3 });

function node<T extends object>(parts: { [K in keyof T]: Arbitrary<T[K]> }): Arbitrary<T & syntax.Node> {
  return fc.record(parts).map((fields) => ({ ...(fields as T), span }));
}

function tagged<const Kind, T extends object>(
  kind: Kind,
  parts: { [K in keyof T]: Arbitrary<T[K]> },
): Arbitrary<NoInfer<T> & syntax.Node & { kind: Kind }> {
  return node<T>(parts).map((fields) => ({ ...fields, kind }));
}

const name = node({ text: oneOf(...KEYWORDS, 'title', 'größe', '_a$1', '@id', '@add', 'a b', 'a`b', '1st', 'two-b') });
const parameter = tagged('parameter', { name: oneOf('a', 'limit', '0') });
const number = tagged('number', { text: oneOf('0', '-1', '0.99', '1e3', '2020', '10', '9007199254740993') });
const string = tagged('string', {
  value: fc.oneof(fc.string(), fc.string({ unit: 'binary' }), oneOf('\r\n', '\ud800')),
});
const nothing = tagged('null', {});
const path = tagged('path', { up: oneOf(0, 0, 0, 2), steps: several(name, 1) });
const barePath = path.map((value) => ({ ...value, up: 0 }));
const deepStep = fc
  .tuple(name, optional(fc.oneof(number, parameter)))
  .map(([step, most]) => ({ ...step, deep: { most } }));
/** One that ends in its walk is a path only before a selection. */
const walk = (after: number): Arbitrary<syntax.Path> =>
  fc
    .tuple(path, deepStep, several(name, after))
    .map(([start, step, rest]) => ({ ...start, steps: [...start.steps.slice(1), step, ...rest] }));
const temporal = oneOf<syntax.TemporalLiteral>(
  { kind: 'temporal', form: 'date', text: '2020-10-25', span },
  { kind: 'temporal', form: 'time', text: '15:10:30', span },
  { kind: 'temporal', form: 'datetime', text: '2020-10-25T15:10:30.5', span },
  { kind: 'temporal', form: 'interval', text: 'P3DT1H', span },
);
const leaf = fc.oneof(
  path,
  path,
  path,
  walk(1),
  parameter,
  number,
  string,
  nothing,
  temporal,
  tagged('boolean', { value: fc.boolean() }),
);

function map(value: Arbitrary<syntax.Expression>): Arbitrary<syntax.MapLiteral> {
  return tagged('map', { entries: several(fc.record({ key: name, value })) });
}

export function expression(depth: number): Arbitrary<syntax.Expression> {
  if (depth === 0) return leaf;
  const inner = expression(depth - 1);
  const test = { negated: fc.boolean(), operand: inner };
  return fc.oneof(
    { arbitrary: leaf, weight: 6 },
    map(inner),
    tagged('list', { items: several(inner) }),
    tagged('call', { name, args: several(inner) }),
    tagged('logical', { operator: oneOf('and', 'or'), operands: several(inner, 2) }),
    tagged('not', { operand: inner }),
    tagged('negate', { operand: inner }),
    tagged('arithmetic', { operator: oneOf('+', '-', '*', '/', '%'), left: inner, right: inner }),
    tagged('comparison', { operator: oneOf('==', '!=', '<', '<=', '>', '>='), left: inner, right: inner }),
    tagged('in', { ...test, list: inner }),
    tagged('between', { ...test, low: inner, high: inner }),
    tagged('like', { ...test, ignoreCase: fc.boolean(), pattern: inner }),
  );
}

const value = expression(2);
// `group page -1` is read as arithmetic, and no negative count is valid.
const count = fc.oneof(tagged('number', { text: oneOf('0', '0.99', '1e3', '10') }), parameter);
const direction = oneOf('asc', 'desc');

const clauses: Arbitrary<syntax.Clauses> = fc.record({
  filter: optional(value),
  group: optional(
    node({
      keys: several(node({ alias: optional(name), value })),
      fill: optional(node({ from: value, to: value })),
      having: optional(value),
    }).filter(({ keys, fill }) => keys.length > 0 || !fill),
  ),
  sort: optional(
    node({
      keys: several(node({ value, direction: optional(direction), nulls: optional(oneOf('first', 'last')) }), 1),
    }),
  ),
  limit: optional(count),
  position: optional(
    fc.oneof(
      node({ kind: oneOf('page', 'offset'), value: count }),
      node({ kind: oneOf('after', 'before'), value: fc.oneof(string, nothing, parameter) }),
    ),
  ),
  with: optional(node({ total: fc.boolean(), cursors: fc.boolean() }).filter(({ total, cursors }) => total || cursors)),
});

function selection(depth: number): Arbitrary<syntax.Selection> {
  const rank = optional(node({ direction, rank: fc.nat(9) }));
  const items: Arbitrary<syntax.Item>[] = [
    tagged('star', {}),
    tagged('exclusion', { name }),
    tagged('spread', { name }),
    tagged('value', { rank, value: barePath }),
    tagged('value', { rank, alias: name, value }),
  ];
  if (depth > 0) {
    const inner = selection(depth - 1);
    items.push(
      tagged('inline', { entity: name, selection: inner }),
      tagged('nested', { rank, path: barePath, clauses, selection: inner }),
      tagged('nested', { rank, alias: name, path: fc.oneof(path, walk(0)), clauses, selection: inner }),
    );
  }
  return node({ items: several(fc.oneof(...items)) });
}

const operations = tagged('operations', {
  operations: several(node({ operator: oneOf('@add', '@set', '@del'), value }), 1),
});
const row = map(fc.oneof(value, operations));
const data = fc.oneof(row, parameter, tagged('list', { items: several(row) }));
const head = { binding: optional(name), entity: name.filter(({ text }) => text !== '@id') };
const target = optional(node({ by: oneOf('@id', '@gid'), value }));
const write = { ...head, returning: optional(selection(1)) };

const statement: Arbitrary<syntax.Statement> = fc.oneof(
  { arbitrary: tagged('query', { ...head, target, clauses, selection: selection(2) }), weight: 4 },
  tagged('create', { ...write, data }),
  tagged('update', { ...write, target, filter: optional(value), data }),
  tagged('delete', { ...write, target, filter: optional(value) }),
  tagged('upsert', { ...write, by: several(name, 1), data }),
);

export const script: Arbitrary<syntax.Script> = fc.record({
  statements: several(statement, 1),
  fragments: several(node({ name, entity: name, selection: selection(1) })),
});
