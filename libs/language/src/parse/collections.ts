import { excerpt } from '../scan/token.js';
import type { Call, Expression, List, MapEntry, MapLiteral, Name, Operation, Operations } from '../syntax/index.js';
import type { Reader } from './reader.js';
import { braced, commaSeparated, name } from './terminals.js';

/** The `expression` production, handed in because it and these contain each other. */
type Element = (reader: Reader) => Expression;

const OPERATORS = ['@add', '@set', '@del'] as const;
const KEY_PART = /^[\p{ID_Continue}$-]+$/u;

function elements(reader: Reader, closer: string, element: Element): Expression[] {
  const atEnd = (): boolean => reader.at(closer);
  return atEnd() ? [] : commaSeparated(reader, () => element(reader), atEnd);
}

/** list = '[' [expression (',' expression)* [',']] ']' */
export function list(reader: Reader, element: Element): List {
  const start = reader.here;
  const items = reader.bracketed('[', () => elements(reader, ']', element), 'Put commas between the items of a list.');
  return { kind: 'list', items, span: reader.spanFrom(start) };
}

/** call = name '(' [expression (',' expression)* [',']] ')' */
export function call(reader: Reader, element: Element): Call {
  const callee = name(reader, 'a function');
  if (reader.at('*', 1)) {
    const hint = 'Write count() for the rows of a group, or count(tracks) for a collection.';
    throw reader.error('A function does not take "*".', hint, reader.peek(1));
  }
  const hint = /^(?:asc|dsc|desc)$/.test(reader.spelling(1))
    ? 'Put a comma before a sort mark such as (asc 1).'
    : 'Put commas between arguments, which have no names.';
  const args = reader.bracketed('(', () => elements(reader, ')', element), hint);
  return { kind: 'call', name: callee, args, span: reader.spanFrom(callee.span) };
}

/** map = '{' (entry [','])* '}' */
export function map(reader: Reader, element: Element): MapLiteral {
  const start = reader.here;
  const entries = braced(reader, () => entry(reader, element));
  return { kind: 'map', entries, span: reader.spanFrom(start) };
}

/** entry = key ':' (expression | operations) */
function entry(reader: Reader, element: Element): MapEntry {
  const key = mapKey(reader);
  const form = `Each entry is a key, a colon and a value: { ${excerpt(key.text)}: ... }.`;
  if (reader.at('=')) throw reader.error('Expected ":", but found "=".', form);
  reader.expect(':', reader.inData ? form : `${form} If this is the selection, a value or a "|" is missing before it.`);
  return { key, value: (reader.inData && optionalOperations(reader, element)) || element(reader) };
}

/** key = name | string | letters, digits and hyphens with no space between them */
function mapKey(reader: Reader): Name {
  const start = reader.here;
  if (reader.atKind('string')) return { text: reader.take().value, span: start };
  const atPart = (): boolean => KEY_PART.test(reader.peek()?.text ?? '');
  if (!atPart() || reader.atKind('context'))
    return name(reader, 'a key or "}"', 'Put a key with other characters in quotes.');
  let text = reader.take().text;
  while (atPart() && reader.here.start === reader.lastEnd) text += reader.take().text;
  return { text, span: reader.spanFrom(start) };
}

function operatorAt(reader: Reader, ahead: number): Operation['operator'] | undefined {
  return reader.at(':', ahead + 1) ? undefined : OPERATORS.find((operator) => reader.at(operator, ahead));
}

/** operations = (('@add' | '@set' | '@del') expression [','])+ */
function optionalOperations(reader: Reader, element: Element): Operations | undefined {
  const start = reader.here;
  const operations: Operation[] = [];
  for (let operator = operatorAt(reader, 0); operator; operator = operatorAt(reader, 0)) {
    const keyword = reader.take();
    operations.push({ operator, value: element(reader), span: reader.spanFrom(keyword) });
    if (operatorAt(reader, 1)) reader.accept(',');
  }
  return operations.length > 0 ? { kind: 'operations', operations, span: reader.spanFrom(start) } : undefined;
}
