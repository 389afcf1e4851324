import { keywords, KEYWORDS } from '../keywords.js';
import type { Token } from '../scan/token.js';
import { didYouMean } from '../suggest.js';
import type { Data, Name, Selection, Statement, Target, Verb } from '../syntax/index.js';
import { clauses, optionalFilter } from './clauses.js';
import { list, map } from './collections.js';
import { expression, sum } from './expression.js';
import { ARGUMENTS_HINT, bareConditionHint } from './hints.js';
import type { Reader } from './reader.js';
import { selection } from './selection.js';
import { commaSeparated, name, optionalParameter } from './terminals.js';

/** The words that can come straight after an entity's name. */
export const AFTER_ENTITY = [...keywords('clauses', 'writeClauses'), '@id', '@gid'];
const ENTITY_HINT = 'Start with the entity, and put its fields in braces: Album { title, artist { name } }.';

export function atBinding(reader: Reader): boolean {
  return reader.atName() && reader.at('=', 1);
}

export function isCapitalized(token: Token | undefined): boolean {
  return /^[A-Z][a-z]/.test(token?.text ?? '');
}

/** Where the verb may be left out, `Update { ... }` and `Update limit 5 { ... }` are about an entity of that name. */
export function atVerb(reader: Reader, defaultVerb: Verb | undefined): boolean {
  if (!KEYWORDS.verbs.some((verb) => reader.at(verb))) return false;
  if (!defaultVerb || reader.peek()?.text === defaultVerb) return true;
  if (!reader.atName(1) || reader.at('@id', 1) || reader.at('@gid', 1)) return false;
  return !(isCapitalized(reader.peek()) && AFTER_ENTITY.includes(reader.peek(1)?.text ?? ''));
}

/** statement = [name '='] verb name body */
export function statement(reader: Reader, defaultVerb: Verb | undefined): Statement {
  const start = reader.here;
  const binding = atBinding(reader) ? name(reader, 'a name') : undefined;
  if (binding) reader.take();
  const kind = atVerb(reader, defaultVerb) ? reader.acceptOneOf(KEYWORDS.verbs) : defaultVerb;
  if (!kind) throw reader.unexpected('query, create, update, delete or upsert', verbHint(reader));
  const entity = name(reader, 'the name of an entity', ENTITY_HINT);
  return { binding, entity, ...body(reader, kind), span: reader.spanFrom(start) };
}

function verbHint(reader: Reader): string {
  if (reader.at('{')) return ENTITY_HINT;
  return (
    didYouMean(reader.spelling(), KEYWORDS.verbs) ?? 'In a script, each statement has its verb: query Album { title }.'
  );
}

type Body<S = Statement> = S extends Statement ? Omit<S, 'binding' | 'entity' | 'span'> : never;

/**
 * query:  [target] clauses selection
 * create: data [returning]
 * update: [target] [filter] data [returning]
 * delete: [target] [filter] [returning]
 * upsert: by data [returning]
 */
function body(reader: Reader, kind: Verb): Body {
  switch (kind) {
    case 'query':
      return { kind, target: optionalTarget(reader), clauses: clauses(reader), selection: selection(reader) };
    case 'create':
      return { kind, data: data(reader), returning: optionalReturning(reader) };
    case 'update': {
      const rows = { target: optionalTarget(reader), filter: optionalFilter(reader) };
      return { kind, ...rows, data: data(reader), returning: optionalReturning(reader) };
    }
    case 'delete': {
      const rows = { target: optionalTarget(reader), filter: optionalFilter(reader) };
      return { kind, ...rows, returning: optionalReturning(reader) };
    }
    case 'upsert':
      return { kind, by: uniqueKey(reader), data: data(reader), returning: optionalReturning(reader) };
  }
}

/** target = ('@id' | '@gid') '==' sum */
function optionalTarget(reader: Reader): Target | undefined {
  const start = reader.here;
  const by = reader.acceptOneOf(['@id', '@gid']);
  if (!by) return undefined;
  reader.expect('==', `A target names one row. For several, use a filter: | ${by} in [1, 2] |.`);
  return { by, value: sum(reader), span: reader.spanFrom(start) };
}

/** by = 'by' name (',' name)* */
function uniqueKey(reader: Reader): Name[] {
  const hint = 'Name the unique key that finds the row: upsert Country by code { code: "PT", name: "Portugal" }.';
  reader.expect('by', hint);
  return commaSeparated(
    reader,
    () => name(reader, 'a field', hint),
    () => !reader.atName(),
  );
}

/** data = map | list | parameter */
function data(reader: Reader): Data {
  const parameter = optionalParameter(reader);
  if (parameter) return parameter;
  if (!reader.at('{') && !reader.at('[')) {
    const hint = reader.at('(') && reader.at(':', 2) ? ARGUMENTS_HINT : bareConditionHint(reader);
    throw reader.unexpected('the data to write', hint ?? 'Give it as { title: "X" }, or as a ?parameter.');
  }
  reader.inData = true;
  const written = reader.at('{') ? map(reader, expression) : list(reader, expression);
  reader.inData = false;
  return written;
}

/** returning = 'returning' selection */
function optionalReturning(reader: Reader): Selection | undefined {
  return !atBinding(reader) && reader.accept('returning') ? selection(reader) : undefined;
}
