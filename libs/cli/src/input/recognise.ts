import type { Model } from '#checker';
import { keywords, suggest, type Token, tokenize } from '#language';

const VERBS = new Set(keywords('verbs'));
const AFTER_ENTITY = new Set(['{', '|', '[', 'by', ...keywords('clauses')]);
const SQL = /^\s*(?:select\s|insert\s+into\s|delete\s+from\s|update\s+\S+\s+set\s|(?:begin|commit|rollback)\W*$)/i;

/** A database driver's client is often called `client` too. */
export function looksLikeSql(code: string): boolean {
  return SQL.test(code);
}

/** Whether a text starts as a statement about this model does, give or take a slip in the entity's name. */
export function looksLikeStatement(code: string, model: Model): boolean {
  let tokens = tokenize(code).filter(({ kind }) => kind !== 'comment');
  if (wordOf(tokens[0]) === 'fragment' && wordOf(tokens[2]) === 'on') tokens = tokens.slice(3);
  if (tokens[1]?.text === '=') tokens = tokens.slice(2);
  const [entity, next] = VERBS.has(wordOf(tokens[0])) ? tokens.slice(1) : tokens;
  if (!entity || !next) return false;
  if (next.kind !== 'meta' && next.kind !== 'parameter' && !AFTER_ENTITY.has(wordOf(next))) return false;
  const name = entity.text.replaceAll('`', '');
  return name === '@node' || model.entities.has(name) || suggest(name, model.entities.keys()) !== undefined;
}

function wordOf(token: Token | undefined): string {
  return token?.text.toLowerCase() ?? '';
}
