import { getNamedType, type GraphQLObjectType } from 'graphql';
import type { syntax } from '#language';
import { filterOf, pageClauses, sortOf } from './clauses.js';
import { pathOf, valueItem } from './nodes.js';
import type { Reading, SelectedField, Translation } from './translation.js';
import { asItIs, constant, listWriter, objectWriter, property, type Row, type Writer } from './writers.js';

/** Selects from rows, under keys that start with `prefix`. */
export type SelectRows = (field: SelectedField, prefix: string) => { items: readonly syntax.Item[]; write: Writer };

const CURSOR = '@cursor';

/** Each field of `PageInfo`, from the engine's page. */
const PAGE_INFO: Readonly<Record<string, (page: Row) => unknown>> = {
  hasNextPage: ({ next }) => next !== null,
  hasPreviousPage: ({ prev }) => prev !== null,
  startCursor: ({ items }) => (items as Row[])[0]?.[CURSOR],
  endCursor: ({ items }) => (items as Row[]).at(-1)?.[CURSOR],
};

/** One list with cursors. Its rows hold what every `node` and `nodes` selects. */
export function readConnection(translation: Translation, field: SelectedField, select: SelectRows): Reading {
  const { limits } = translation;
  const items: syntax.Item[] = [];
  const asked = new Set<string>();
  let selections = 0;

  const rowWriter = (parent: SelectedField): Writer => {
    const rows = select(parent, selections++ === 0 ? '' : `${selections}:`);
    items.push(...rows.items);
    return rows.write;
  };
  const writerOf = (parent: SelectedField, inner: (field: SelectedField) => (row: Row) => string): Writer => {
    const type = getNamedType(parent.definition.type) as GraphQLObjectType;
    const properties = translation.fieldsOf(type, parent.nodes).map((each) => {
      asked.add(each.name);
      return each.name === '__typename' ? constant(each.key, type.name) : { key: each.key, write: inner(each) };
    });
    return objectWriter(properties, limits);
  };
  const ofItems = (write: Writer): ((page: Row) => string) => property('', 'items', listWriter(write, limits)).write;

  const write = writerOf(field, (part) => {
    if (part.name === 'totalCount') return (page) => asItIs(page.total);
    if (part.name === 'pageInfo') return writerOf(part, (info) => (page) => asItIs(PAGE_INFO[info.name]?.(page)));
    if (part.name === 'nodes') return ofItems(rowWriter(part));
    return ofItems(writerOf(part, (edge) => (edge.name === 'node' ? rowWriter(edge) : (row) => asItIs(row[CURSOR]))));
  });

  const { span } = field;
  const asksFor = (...names: string[]): boolean => names.some((name) => asked.has(name));
  if (asksFor('cursor', 'startCursor', 'endCursor')) items.push(valueItem(CURSOR, pathOf([CURSOR], span)));
  const page = pageClauses(translation, field);
  const clauses: syntax.Clauses = {
    filter: filterOf(translation, field),
    sort: sortOf(translation, field),
    ...page,
    limit: page.limit ?? (asksFor('edges', 'nodes', 'pageInfo') ? undefined : { kind: 'number', text: '0', span }),
    with: { total: asksFor('totalCount'), cursors: true, span },
  };
  return { clauses, items, write };
}
