import { temporalForm } from '../scan/literals.js';
import { deepPath } from '../syntax/deep.js';
import type { Literal, Name, NumberLiteral, Parameter, Path, Call } from '../syntax/index.js';
import type { Reader } from './reader.js';

/** name = word | quoted | '@' word */
export function name(reader: Reader, expected: string, hint?: string): Name {
  if (!reader.atName()) throw reader.unexpected(expected, hint);
  const span = reader.here;
  const { kind, text, value } = reader.take();
  return { text: kind === 'word' ? text : value, span };
}

/** alias = name ':' */
export function optionalAlias(reader: Reader): Name | undefined {
  if (!reader.atName() || !reader.at(':', 1)) return undefined;
  const alias = name(reader, 'a key');
  reader.take();
  return alias;
}

/** path = ('^' '.')* name ('.' name)* */
export function path(reader: Reader): Path {
  const start = reader.here;
  let up = 0;
  for (; reader.accept('^'); up++) reader.expect('.', 'A field of the enclosing row is written ^.name.');
  const steps = [name(reader, 'a field'), ...furtherSteps(reader)];
  return { kind: 'path', up, steps, span: reader.spanFrom(start) };
}

/** walk = 'deep' '(' path [',' expression] ')' ('.' name)*, of which `call` has been read */
export function walk(reader: Reader, call: Call): Path {
  const start = deepPath(call);
  if (!start)
    throw reader.error(
      '"deep" takes a path, and at most a number of steps.',
      'Write deep(children) or deep(children, 3).',
      call.span,
    );
  return { ...start, steps: [...start.steps, ...furtherSteps(reader)], span: reader.spanFrom(call.span) };
}

function furtherSteps(reader: Reader): Name[] {
  const steps: Name[] = [];
  while (reader.accept('.')) {
    steps.push(name(reader, 'a field after "."', 'For every field of a relation, write artist { * }.'));
  }
  return steps;
}

/** parameter = '?' word | '$' word */
export function optionalParameter(reader: Reader): Parameter | undefined {
  if (!reader.atParameter()) return undefined;
  const span = reader.here;
  const { kind, value } = reader.take();
  return { kind: 'parameter', name: value, span, ...(kind === 'context' && { context: true }) };
}

export function atNumber(reader: Reader, ahead = 0): boolean {
  return reader.atKind('number', reader.at('-', ahead) ? ahead + 1 : ahead);
}

/** number = ['-'] digits */
export function optionalNumber(reader: Reader): NumberLiteral | undefined {
  if (!atNumber(reader)) return undefined;
  const start = reader.here;
  const sign = reader.accept('-') ? '-' : '';
  return { kind: 'number', text: sign + reader.take().value, span: reader.spanFrom(start) };
}

/** literal = 'null' | 'true' | 'false' | string | temporal | number */
export function optionalLiteral(reader: Reader): Literal | undefined {
  const span = reader.here;
  if (reader.accept('null')) return { kind: 'null', span };
  if (reader.accept('true')) return { kind: 'boolean', value: true, span };
  if (reader.accept('false')) return { kind: 'boolean', value: false, span };
  if (reader.atKind('string')) return { kind: 'string', value: reader.take().value, span };
  if (!reader.atKind('temporal')) return optionalNumber(reader);
  const text = reader.take().value;
  return { kind: 'temporal', form: temporalForm(text), text, span };
}

/** Whether an operand starts here. A map does not count: after a word, `{` is more likely a selection. */
export function atOperand(reader: Reader, ahead: number): boolean {
  const token = reader.peek(ahead);
  return token !== undefined && (token.kind !== 'symbol' || ['(', '[', '-', '^'].includes(token.value));
}

/** One or more of `item`, with commas between them, and after them if `atEnd` says that the list is over. */
export function commaSeparated<T>(reader: Reader, item: () => T, atEnd: () => boolean): T[] {
  const items = [item()];
  while (reader.accept(',') && !atEnd()) items.push(item());
  return items;
}

/** '{' (item [','])* '}' */
export function braced<T>(reader: Reader, item: () => T): T[] {
  return reader.bracketed('{', () => {
    const items: T[] = [];
    while (reader.peek() && !reader.at('}')) {
      items.push(item());
      reader.accept(',');
    }
    return items;
  });
}
