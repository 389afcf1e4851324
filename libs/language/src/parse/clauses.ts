import { KEYWORDS } from '../keywords.js';
import type {
  Clauses,
  Count,
  Direction,
  Expression,
  Group,
  GroupKey,
  Position,
  Sort,
  SortKey,
  With,
  Fill,
} from '../syntax/index.js';
import { expression, sum } from './expression.js';
import type { Reader } from './reader.js';
import {
  atNumber,
  atOperand,
  commaSeparated,
  optionalAlias,
  optionalLiteral,
  optionalNumber,
  optionalParameter,
} from './terminals.js';

export const CLAUSE_ORDER =
  'The parts go in this order, each once: | filter |, group, fill, having, sort, limit, ' +
  'one of page, offset, after and before, with, { items }.';

/** Whether `limit` or a later clause starts here, told from a field of that name by what follows the word. */
export function atPaging(reader: Reader, ahead = 0): boolean {
  const next = ahead + 1;
  switch (reader.spelling(ahead)) {
    case 'limit':
    case 'page':
    case 'offset':
      return atNumber(reader, next) || reader.atKind('parameter', next) || reader.atKind('context', next);
    case 'after':
    case 'before':
      return reader.atKind('string', next) || reader.atParameter(next) || reader.at('null', next);
    case 'with':
      return KEYWORDS.extras.some((extra) => reader.at(extra, next)) && !reader.at(':', next + 1);
    default:
      return false;
  }
}

/** Where a key could start, `limit - 1` is arithmetic on a field, since no count is negative. */
function atPagingNotKey(reader: Reader, ahead = 0): boolean {
  return atPaging(reader, ahead) && !reader.at('-', ahead + 1);
}

/** Whether `sort` or `having` starts its clause here, rather than naming a field. */
export function atClause(reader: Reader, word: 'sort' | 'having'): boolean {
  return reader.at(word) && atOperand(reader, 1) && !reader.at(':', 2) && !atPagingNotKey(reader, 1);
}

/** clauses = [filter] [group] [sort] ['limit' count] [position] [with] */
export function clauses(reader: Reader): Clauses {
  return {
    filter: optionalFilter(reader),
    group: optionalGroup(reader),
    sort: optionalSort(reader),
    limit: reader.accept('limit') ? count(reader) : undefined,
    position: optionalPosition(reader),
    with: optionalWith(reader),
  };
}

/** filter = '|' expression '|' */
export function optionalFilter(reader: Reader): Expression | undefined {
  if (!reader.at('|')) return undefined;
  const hint = 'A filter is one condition between two bars, its parts joined by "and" or "or": | a == 1 and b == 2 |.';
  return reader.bracketed('|', () => expression(reader), hint);
}

/** group = 'group' [groupKey (',' groupKey)*] [fill] ['having' expression] */
function optionalGroup(reader: Reader): Group | undefined {
  const start = reader.here;
  if (!reader.accept('group')) return undefined;
  const atEnd = (): boolean =>
    reader.at('{') ||
    atFill(reader) ||
    atClause(reader, 'having') ||
    atClause(reader, 'sort') ||
    atPagingNotKey(reader);
  const keys = atEnd() ? [] : commaSeparated(reader, () => groupKey(reader), atEnd);
  const fill = optionalFill(reader);
  const having = reader.accept('having') ? expression(reader) : undefined;
  return { keys, fill, having, span: reader.spanFrom(start) };
}

/** Where a key could start, `fill` is a field, unless what follows could not follow one. */
function atFill(reader: Reader): boolean {
  return reader.at('fill') && (reader.atParameter(1) || reader.atKind('temporal', 1) || reader.atKind('string', 1));
}

/** fill = 'fill' sum 'to' sum */
function optionalFill(reader: Reader): Fill | undefined {
  const start = reader.here;
  if (!reader.accept('fill')) return undefined;
  const from = sum(reader);
  reader.expect('to', 'Give the first and the last date: fill ?from to ?to.');
  return { from, to: sum(reader), span: reader.spanFrom(start) };
}

/** groupKey = [alias] expression */
function groupKey(reader: Reader): GroupKey {
  const start = reader.here;
  return { alias: optionalAlias(reader), value: expression(reader), span: reader.spanFrom(start) };
}

/** sort = 'sort' sortKey (',' sortKey)* */
function optionalSort(reader: Reader): Sort | undefined {
  const start = reader.here;
  if (!reader.accept('sort')) return undefined;
  const atEnd = (): boolean => reader.at('{') || atPagingNotKey(reader);
  if (atEnd()) throw reader.unexpected('something to sort by', 'For example: sort title desc, year.');
  return { keys: commaSeparated(reader, () => sortKey(reader), atEnd), span: reader.spanFrom(start) };
}

/** sortKey = expression [direction] ['nulls' ('first' | 'last')] */
function sortKey(reader: Reader): SortKey {
  const start = reader.here;
  const value = expression(reader);
  const direction = optionalDirection(reader);
  if (!reader.accept('nulls')) return { value, direction, span: reader.spanFrom(start) };
  const nulls = reader.acceptOneOf(['first', 'last']);
  if (!nulls) throw reader.unexpected('"first" or "last"');
  return { value, direction, nulls, span: reader.spanFrom(start) };
}

/** direction = 'asc' | 'desc' | 'dsc' */
export function optionalDirection(reader: Reader): Direction | undefined {
  const word = reader.acceptOneOf(KEYWORDS.directions);
  return word === 'dsc' ? 'desc' : word;
}

/** count = number | parameter */
function count(reader: Reader): Count {
  const value = optionalNumber(reader) ?? optionalParameter(reader);
  if (!value) throw reader.unexpected('a number or a ?parameter', 'For example: limit 10 page ?page.');
  return value;
}

/** position = ('page' | 'offset') count | ('after' | 'before') (string | 'null' | parameter) */
function optionalPosition(reader: Reader): Position | undefined {
  const start = reader.here;
  const kind = reader.acceptOneOf(['page', 'offset', 'after', 'before']);
  if (!kind) return undefined;
  if (kind === 'page' || kind === 'offset') return { kind, value: count(reader), span: reader.spanFrom(start) };

  const value = reader.atKind('string') || reader.at('null') ? optionalLiteral(reader) : optionalParameter(reader);
  if (value?.kind === 'string' || value?.kind === 'null' || value?.kind === 'parameter') {
    return { kind, value, span: reader.spanFrom(start) };
  }
  throw reader.unexpected('a cursor', `Pass the "next" or "prev" of a query "with cursors": ${kind} ?cursor.`);
}

/** with = 'with' ('total' | 'cursors') (',' ('total' | 'cursors'))* */
function optionalWith(reader: Reader): With | undefined {
  const start = reader.here;
  if (!reader.accept('with')) return undefined;
  const extra = (): string => {
    const word = reader.acceptOneOf(KEYWORDS.extras);
    if (!word)
      throw reader.unexpected('"total" or "cursors"', 'Write with total, with cursors or with total, cursors.');
    return word;
  };
  const extras = commaSeparated(reader, extra, () => reader.at('{'));
  return { total: extras.includes('total'), cursors: extras.includes('cursors'), span: reader.spanFrom(start) };
}
