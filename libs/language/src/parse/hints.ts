import { keywords, KEYWORDS } from '../keywords.js';
import { didYouMean } from '../suggest.js';
import { CLAUSE_ORDER } from './clauses.js';
import { atComparison } from './expression.js';
import type { Reader } from './reader.js';

// Hints that depend on where in a statement parsing stopped. Those for other languages' forms are in habits.ts.

export const ARGUMENTS_HINT =
  'Filter and page after the name, without parentheses: Album @id == 1 { title }, or tracks | name == "X" | limit 10 { name }.';

/** For a condition that stands outside bars. */
export function bareConditionHint(reader: Reader): string | undefined {
  const comparesField = reader.atName() && /^(?:[=!<>]=?|\.|in|like|ilike|between)$/.test(reader.spelling(1));
  return comparesField || reader.at('and') || reader.at('or')
    ? 'Name one row with @id == 1. Any other condition goes between bars: Album | title == "X" |.'
    : undefined;
}

export function missingSelectionHint(reader: Reader): string {
  if (reader.at('by', -1)) return 'Leave out "by": Invoice group country sort country { country }.';
  if (reader.at('(')) return ARGUMENTS_HINT;
  if (reader.at(',') && reader.atKind('number', 1)) return 'Skip rows with "offset": limit 10 offset 20.';
  if (reader.at('fill')) return `"fill" follows the key of "group". ${CLAUSE_ORDER}`;
  if (reader.at('having')) return `"having" follows "group". To choose rows, use a filter. ${CLAUSE_ORDER}`;
  if (reader.at('|') || keywords('clauses').includes(reader.spelling())) return CLAUSE_ORDER;
  if (reader.at('}') || reader.at(',')) {
    return (
      'A relation with clauses needs its own braces: tracks limit 3 { name }. ' +
      'If "sort" or "group" is a field here, put a comma before it.'
    );
  }
  if (!reader.atKind('word')) return 'End with the fields to return: Album { title }, or Album { * }.';
  if (reader.at('|', 1)) return 'An entity takes no alias. Name its fields directly: Album | title == "X" | { title }.';
  const expected = [...KEYWORDS.clauses, 'asc', 'desc', 'nulls'];
  return (
    bareConditionHint(reader) ??
    didYouMean(reader.spelling(), expected) ??
    `Keys take commas between them. ${CLAUSE_ORDER}`
  );
}

export function itemHint(reader: Reader): string {
  if (reader.atKind('string')) return 'Names take no quotes, or backticks: { title, `any key`: year }.';
  if (reader.at(',') || reader.at(';')) return 'Put one comma, or just a space, between items.';
  if (reader.at('{')) return 'Only a relation takes a selection: artist { name }.';
  if (reader.at('==') && reader.at('@id', -1)) return 'A relation takes a filter: tracks | @id == 1 | { name }.';
  if (atComparison(reader))
    return 'Filter between bars, before the braces, or give the value a key: { long: bytes > 9 }.';
  if (keywords('clauses').includes(reader.spelling(-1))) return CLAUSE_ORDER;
  return 'A computed item needs a key: { minutes: milliseconds / 60000 }.';
}

/** For what follows a complete statement and cannot start another. */
export function trailingHint(reader: Reader): string | undefined {
  if (reader.at('|') || keywords('clauses').includes(reader.spelling())) {
    return 'Clauses go before the braces: Album | year > 1990 | limit 5 { title }. A write takes only a target and a filter.';
  }
  if (reader.at('}')) return 'This "}" closes nothing.';
  if (reader.at('{')) return 'To get fields back from a write, add returning { ... }.';
  if (reader.at(',')) return 'Separate statements with ";" or a new line.';
  return reader.at('(') ? ARGUMENTS_HINT : bareConditionHint(reader);
}
