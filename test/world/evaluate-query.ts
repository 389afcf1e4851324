import { DEFAULT_LIMITS, parseScript, type syntax } from '#language';
import type { Json } from '../support/index.js';
import { DAY, localParts } from './calendar.js';
import { evaluate, follow, type Node, type Place } from './evaluate-expression.js';
import type { Request } from './random-queries.js';
import type { World } from './rows.js';

/** The answer that a query should get, worked out in memory. */
export function evaluateQuery({ code, args }: Request, world: World): Json {
  const [query] = parseScript(code, { limits: DEFAULT_LIMITS, defaultVerb: 'query' }).statements as [syntax.Query];
  const at: Place = { rows: [], tables: connect(world), args };
  const rows = at.tables[query.entity.text]!;
  if (!query.target) return list(rows, query, at);
  const id = evaluate(query.target.value, at);
  return (
    list(
      rows.filter((row) => row.id === id),
      query,
      at,
    )[0] ?? null
  );
}

/** Exact numbers arrive as strings, and floats agree to nine digits. */
export function comparable(answer: unknown): Json {
  return JSON.parse(JSON.stringify(answer), (_, value: unknown) => {
    const isNumber = typeof value === 'number' || (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value));
    return isNumber ? Number(Number(value).toPrecision(9)) + 0 : value;
  });
}

type Read = Pick<syntax.Query, 'clauses' | 'selection'>;

function list(rows: Node[], { clauses, selection }: Read, outer: Place): Json {
  const { filter, group, sort, limit, position } = clauses;
  const places = rows
    .map((row): Place => ({ ...outer, rows: [row, ...outer.rows] }))
    .filter((at) => !filter || evaluate(filter, at));
  const entries = (group ? grouped(places, group, outer) : places).map((at) => {
    const sortable = {
      ...selection,
      items: selection.items.filter((item) => 'alias' in item && item.alias?.text !== 'w'),
    };
    const sorting = group ? { ...at, rows: [object(sortable, at)] } : at;
    const last = group ? Object.values(at.rows[0]!) : [at.rows[0]!.id];
    return { at, keys: [...(sort?.keys ?? []).map((key) => evaluate(key.value, sorting)), ...last] };
  });
  if (group?.keys.length === 0) return object(selection, entries[0]!.at);

  entries.sort((a, b) => a.keys.map((key, index) => order(key, b.keys[index], sort?.keys[index])).find(Boolean) ?? 0);
  const size = limit ? evaluate(limit, outer) : Infinity;
  const at = position ? evaluate(position.value, outer) : 0;
  const skipped = position?.kind === 'page' ? (at - 1) * size : at;
  const written = entries.map(({ keys }) => JSON.stringify(keys.slice(0, sort?.keys.length ?? 0)));
  const ordered = entries.map((entry) => entry.at);
  const items = ordered
    .map((each, index) => ({ ...each, list: { places: ordered, index, rank: written.indexOf(written[index]!) + 1 } }))
    .slice(skipped, skipped + size)
    .map((each) => object(selection, each));
  return clauses.with ? { items, total: entries.length } : items;
}

function order(a: Json, b: Json, key?: syntax.SortKey): number {
  const sign = key?.direction === 'desc' ? -1 : 1;
  if (a === b) return 0;
  if (a !== null && b !== null) return a < b ? -sign : sign;
  return (a === null ? 1 : -1) * (key?.nulls ? (key.nulls === 'first' ? -1 : 1) : sign);
}

function grouped(places: Place[], { keys, fill, having }: syntax.Group, outer: Place): Place[] {
  const groups = new Map<string, Node[]>(keys.length === 0 ? [['{}', []]] : []);
  const named = (values: Json[]) =>
    JSON.stringify(Object.fromEntries(keys.map((key, at) => [key.alias!.text, values[at]])));
  for (const period of fill ? periods(fill, keys[0]!.value as syntax.Call, outer) : []) groups.set(named([period]), []);
  for (const at of places) {
    // Only the first key may go through a collection.
    const [first, ...rest] = keys.map((key) => evaluate(key.value, at));
    for (const each of new Set(!Array.isArray(first) ? [first] : first.length > 0 ? first : [null])) {
      const values = named([each, ...rest]);
      groups.set(values, [...(groups.get(values) ?? []), at.rows[0]!]);
    }
  }
  return [...groups]
    .map(([values, group]): Place => ({ ...outer, group, rows: [JSON.parse(values), ...outer.rows] }))
    .filter((at) => !having || evaluate(having, at));
}

function periods({ from, to }: syntax.Fill, key: syntax.Call, at: Place): string[] {
  const unit = key.name.text === 'date' ? 'day' : evaluate(key.args[0]!, at);
  const startOf = (instant: number): string => (localParts(instant) as Json)[`${unit}Start`];
  const [first, last] = [from, to].map((date) => Date.parse(startOf(Date.parse(evaluate(date, at))))) as [
    number,
    number,
  ];
  return Array.from({ length: (last - first) / DAY + 1 }, (_, index) => startOf(first + index * DAY));
}

function object({ items }: syntax.Selection, at: Place): Node {
  const entries = (items as (syntax.ValueItem | syntax.NestedItem)[]).map((item) => {
    const key = (item.alias ?? ((item as syntax.ValueItem).value as syntax.Path).steps[0]!).text;
    if (item.kind === 'value') return [key, evaluate(item.value, at)];
    const reached = follow(item.path, at);
    return [
      key,
      Array.isArray(reached) ? list(reached, item, at) : (list(reached ? [reached] : [], item, at)[0] ?? null),
    ];
  });
  return Object.fromEntries(at.group ? entries : [['@id', at.rows[0]!.id], ...entries]);
}

function connect(world: World): Record<string, Node[]> {
  const copy = (rows: Node[]): Node[] => rows.map((row) => ({ ...row }));
  const tables = { Team: copy(world.Team), Tag: copy(world.Tag), Person: copy(world.Person), Note: copy(world.Note) };
  const { Team, Tag, Person, Note } = tables;
  const find = (rows: Node[], id: unknown) => rows.find((row) => row.id === id) ?? null;
  const linked = (person: Node, tag: Node) => world.links.some(([a, b]) => a === person.id && b === tag.id);
  for (const note of Note) note.person = find(Person, note.person);
  for (const person of Person) {
    person.salary = person.salary === null ? null : Number(person.salary);
    [person.team, person.boss] = [find(Team, person.team), find(Person, person.boss)];
    person.tags = Tag.filter((tag) => linked(person, tag));
    person.notes = Note.filter((note) => note.person === person);
  }
  for (const boss of Person) boss.people = Person.filter((person) => person.boss === boss);
  for (const team of Team) team.people = Person.filter((person) => person.team === team);
  for (const tag of Tag) tag.people = Person.filter((person) => linked(person, tag));
  return tables;
}
