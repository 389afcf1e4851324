import { limitExceeded } from '../limits.js';
import { suggest } from '../suggest.js';
import type { Fragment, Script, Statement, Verb } from '../syntax/index.js';
import { trailingHint } from './hints.js';
import type { Reader } from './reader.js';
import { selection } from './selection.js';
import { AFTER_ENTITY, atBinding, atVerb, isCapitalized, statement } from './statement.js';
import { name } from './terminals.js';

/** script = (statement | fragment | ';')+, with at least one statement */
export function script(reader: Reader, defaultVerb: Verb | undefined): Script {
  const statements: Statement[] = [];
  const fragments: Fragment[] = [];
  while (reader.peek() || statements.length === 0) {
    if (reader.accept(';')) continue;
    if (atFragment(reader)) {
      fragments.push(fragment(reader));
      continue;
    }
    const last = statements.at(-1);
    if (last && !atAnotherStatement(reader, last, defaultVerb)) {
      throw reader.unexpected('the end of the statement', trailingHint(reader));
    }
    if (statements.length >= reader.limits.statements) throw limitExceeded('statements', reader.limits, reader.here);
    statements.push(statement(reader, defaultVerb));
  }
  return { statements, fragments };
}

/** Tells a further statement from a fault at the end of the last one, which deserves another message. */
function atAnotherStatement(reader: Reader, last: Statement, defaultVerb: Verb | undefined): boolean {
  if (reader.at(';', -1) || atVerb(reader, defaultVerb)) return true;
  if (atBinding(reader)) return reader.atKind('word', 2);
  if (!reader.atName() || atStrayClause(reader)) return false;
  if (last.kind !== 'query' && suggest(reader.spelling(), ['returning'])) return false;
  return reader.atKind('parameter', 1) || ['{', '[', '|', ...AFTER_ENTITY].includes(reader.spelling(1));
}

/** `limit` and `LIMIT` are clauses out of place; `Page` and `Order` are more likely entities. */
function atStrayClause(reader: Reader): boolean {
  return [...AFTER_ENTITY, 'where', 'order'].includes(reader.spelling()) && !isCapitalized(reader.peek());
}

/** An entity may be called `Fragment`. */
function atFragment(reader: Reader): boolean {
  if (!reader.at('fragment') || !reader.atName(1)) return false;
  return (reader.at('on', 2) && reader.atName(3)) || !AFTER_ENTITY.includes(reader.spelling(1));
}

/** fragment = 'fragment' name 'on' name selection */
function fragment(reader: Reader): Fragment {
  const keyword = reader.take();
  const hint = 'A fragment names its entity: fragment Card on Track { name }.';
  const own = name(reader, 'the name of the fragment', hint);
  reader.expect('on', hint);
  const entity = name(reader, 'the name of an entity', hint);
  return { name: own, entity, selection: selection(reader), span: reader.spanFrom(keyword) };
}
