import { keywords } from '../keywords.js';
import { excerpt } from '../scan/token.js';
import { isDeepCall } from '../syntax/deep.js';
import type { Expression, InlineFragment, Item, Path, Rank, Selection, Spread } from '../syntax/index.js';
import { atClause, atPaging, clauses, optionalDirection } from './clauses.js';
import { expression } from './expression.js';
import { ARGUMENTS_HINT, itemHint, missingSelectionHint } from './hints.js';
import type { Reader } from './reader.js';
import { atOperand, braced, name, optionalAlias, path, walk } from './terminals.js';

/** selection = '{' (item [','])* '}' */
export function selection(reader: Reader): Selection {
  const start = reader.here;
  if (!reader.at('{')) throw reader.unexpected('a selection in "{ }"', missingSelectionHint(reader));
  return { items: braced(reader, () => item(reader)), span: reader.spanFrom(start) };
}

/** item = '*' | '-' name | spread | field */
function item(reader: Reader): Item {
  const start = reader.here;
  if (reader.accept('*')) return { kind: 'star', span: start };
  if (reader.at('...')) return spread(reader);
  if (reader.at('-') && reader.atName(1)) {
    reader.take();
    return { kind: 'exclusion', name: name(reader, 'a field'), span: reader.spanFrom(start) };
  }
  return field(reader);
}

/** spread = '...' name | '...' 'on' name selection */
function spread(reader: Reader): Spread | InlineFragment {
  const dots = reader.take();
  if (reader.at('on') && reader.atName(1)) {
    reader.take();
    const entity = name(reader, 'an entity');
    return { kind: 'inline', entity, selection: selection(reader), span: reader.spanFrom(dots) };
  }
  const fragment = name(reader, 'the name of a fragment', 'Write ...Card, or ... on Movie { minutes }.');
  return { kind: 'spread', name: fragment, span: reader.spanFrom(dots) };
}

/** field = [rank] (path | alias expression | [alias] path clauses selection | alias walk clauses selection) */
function field(reader: Reader): Item {
  const start = reader.here;
  const rank = optionalRank(reader);
  const alias = optionalAlias(reader);
  if (alias && atArguments(reader, 1))
    throw reader.error('A field takes no arguments.', ARGUMENTS_HINT, reader.peek(1));
  const value: Expression = alias ? expression(reader) : barePath(reader);
  if (atSqlClause(reader) || (value.kind === 'call' && atSqlSuffix(reader))) throw reader.unexpected('"," or "}"');
  if ((value.kind !== 'path' && !isDeepCall(value)) || !atNestedPart(reader)) {
    return { kind: 'value', rank, alias, value, span: reader.spanFrom(start) };
  }
  const rows = value.kind === 'path' ? value : walk(reader, value);
  const nested = { path: rows, clauses: clauses(reader), selection: selection(reader) };
  return { kind: 'nested', rank, alias, ...nested, span: reader.spanFrom(start) };
}

function barePath(reader: Reader): Path {
  if (!reader.atName()) throw reader.unexpected('a field or "}"', itemHint(reader));
  const result = path(reader);
  if (!reader.at('(') || atRank(reader)) return result;
  if (['@include', '@skip'].includes(reader.spelling(-1))) {
    throw reader.error('There are no directives.', 'Select the field, or send another query without it.', result.span);
  }
  if (atArguments(reader, 0)) throw reader.error('A field takes no arguments.', ARGUMENTS_HINT);
  const callee = excerpt(result.steps.map((step) => step.text).join('.'));
  const example = reader.at('*', 1) ? 'Album group { n: count() }' : `{ value: ${callee}(...) }`;
  throw reader.error('A computed item needs a key.', `Put a key and a colon before it: ${example}.`, result.span);
}

/** GraphQL's `(first: 10)` */
function atArguments(reader: Reader, ahead: number): boolean {
  return reader.at('(', ahead) && reader.atName(ahead + 1) && reader.at(':', ahead + 2);
}

/** These would pass for further fields, and fail later with a message that helps less. */
function atSqlClause(reader: Reader): boolean {
  if (reader.at('order')) return reader.at('by', 1) && atOperand(reader, 2);
  if (reader.at('as')) return reader.atName(1) && (reader.at(',', 2) || reader.at('}', 2));
  return reader.at('where') && atOperand(reader, 1) && !reader.at(':', 2) && !reader.onlyNamesRemain();
}

/** `over (...)` and `within group (...)` */
function atSqlSuffix(reader: Reader): boolean {
  if (reader.at('within')) return reader.at('group', 1) && reader.at('(', 2) && reader.at('order', 3);
  return reader.at('over') && reader.at('(', 1) && !keywords('directions').includes(reader.spelling(2));
}

/** After a path: whether its clauses or selection follow, rather than the next item. */
function atNestedPart(reader: Reader): boolean {
  if (reader.at('group')) return (reader.at('{', 1) || atOperand(reader, 1)) && !reader.onlyNamesRemain();
  return reader.at('{') || reader.at('|') || atClause(reader, 'sort') || atPaging(reader);
}

function atRank(reader: Reader): boolean {
  return reader.at('(') && keywords('directions').includes(reader.spelling(1));
}

/** rank = '(' direction digits ')' */
function optionalRank(reader: Reader): Rank | undefined {
  if (!atRank(reader)) return undefined;
  const start = reader.here;
  const mark = reader.bracketed('(', () => {
    const direction = optionalDirection(reader);
    if (direction && /^\d{1,9}$/.test(reader.peek()?.text ?? ''))
      return { direction, rank: Number(reader.take().value) };
    throw reader.unexpected('a whole number', 'A sort mark has a direction and a rank: (asc 1) name, (dsc 2) year.');
  });
  return { ...mark, span: reader.spanFrom(start) };
}
