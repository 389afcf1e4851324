import type { Completion } from '@codemirror/autocomplete';
import type { Model } from '#checker';
import { tokenize, type Token } from '#language';
import { selectionKeys } from './keys.js';
import {
  entityOptions,
  enumOptions,
  functionOptions,
  keyOptions,
  keywordOptions,
  readableOptions,
  writableOptions,
} from './options.js';
import { frameAfter, scopeIn, type Frame } from './walker.js';
import { CLAUSES, CONSTANTS, OPERATORS, VERBS } from './words.js';

export interface Vocabulary {
  readonly model: Model;
  readonly argumentNames: readonly string[];
}

export interface Completions {
  /** Where the word that is being typed starts. */
  readonly from: number;
  /** Where it ends, which may be after the cursor. */
  readonly to: number;
  readonly options: readonly Completion[];
}

/** What may be written at `position`. The editor narrows the options down to what has been typed. */
export function complete(text: string, position: number, vocabulary: Vocabulary): Completions {
  const tokens = tokenize(text.slice(0, position));
  const typed = tokens.at(-1)?.end === position ? tokens.at(-1) : undefined;
  const before = (end: number): Token[] => tokens.filter((token) => token.start < end && token.kind !== 'comment');
  if (typed && isOpenString(typed)) {
    return inString(text, typed, frameAfter(before(typed.start), vocabulary.model));
  }
  const partial = typed && isPartOfName(typed) ? typed : undefined;
  if (typed && !partial && typed.kind !== 'symbol') return { from: position, to: position, options: [] };

  const all = tokenize(text).filter(({ kind }) => kind !== 'comment');
  const from = partial?.start ?? position;
  const to = partial ? Math.max(position, all.find(({ start }) => start === from)?.end ?? 0) : position;
  const after = all.filter(({ start }) => start >= to);
  return { from, to, options: optionsBetween(before(from), partial, after, vocabulary) };
}

function optionsBetween(
  before: readonly Token[],
  partial: Token | undefined,
  after: readonly Token[],
  { model, argumentNames }: Vocabulary,
): Completion[] {
  if (partial?.text.startsWith('?')) {
    const names = [...argumentNames, ...namesWhere(before, (_, next) => next === '=')];
    return names.map((name) => ({ label: `?${name}`, detail: 'argument' }));
  }
  if (before.at(-1)?.text === '...') {
    const fragments = namesWhere([...before, ...after], (word, next) => word === 'fragment' && next === 'on');
    return [...fragments.map((label) => ({ label, detail: 'fragment' })), ...keywordOptions(['on'])];
  }
  const frame = frameAfter(before, model);
  const options = optionsIn(frame, model);
  if (frame.expects !== 'operand' || (frame.clause !== 'sort' && frame.clause !== 'having')) return options;
  // In these clauses a key hides a field of the same name.
  const keys = new Set([...(frame.groupKeys ?? []), ...selectionKeys(after)]);
  return [...keyOptions(keys), ...options.filter(({ label }) => !keys.has(label))];
}

function isOpenString({ kind, text }: Token): boolean {
  return kind === 'invalid' && /^["']/.test(text);
}

/** Offers the members of an enum, in place of the whole string whose start has been typed. */
function inString(text: string, { start, end, text: typed }: Token, { expects, member }: Frame): Completions {
  const options = expects === 'operand' ? enumOptions(member, typed.charAt(0)) : [];
  // A quote further on may open another string, so it closes this one only after a member or a single word.
  const whole = options.find(({ label }) => text.startsWith(label, start))?.label;
  const rest = /^[\p{ID_Continue}-]*["']?/u.exec(text.slice(end))?.[0] ?? '';
  return { from: start, to: whole ? start + whole.length : end + rest.length, options };
}

function isPartOfName({ kind, text }: Token): boolean {
  return kind === 'word' || kind === 'meta' || kind === 'parameter' || text === '@' || text === '?';
}

function namesWhere(tokens: readonly Token[], between: (before?: string, after?: string) => boolean): string[] {
  return tokens
    .filter(({ kind }, index) => kind === 'word' && between(tokens[index - 1]?.value, tokens[index + 1]?.value))
    .map(({ text }) => text);
}

function optionsIn(frame: Frame, model: Model): Completion[] {
  if (frame.expects === 'entity') return entityOptions(model);
  if (frame.expects === 'step') return readableOptions(frame.path);
  if (frame.clause && frame.clause !== 'end') return inClause(frame, model);
  switch (frame.kind) {
    case 'script':
      return inStatement(frame, model);
    case 'selection':
      if (frame.expects === 'operand') return operands(frame, model);
      return [
        ...readableOptions(frame.row),
        ...keywordOptions([...(frame.row?.entity?.key ? ['@cursor'] : []), ...(frame.subject?.entity ? CLAUSES : [])]),
      ];
    case 'data':
      return frame.expects === 'operand' ? values(frame) : writableOptions(frame.row);
    case 'list':
      return enumOptions(frame.member);
    case 'aggregate':
      return frame.expects === 'operand' ? [...readableOptions(frame.row), ...entityOptions(model)] : [];
    case 'walk':
      return frame.expects === 'operand' && !frame.subject ? readableOptions(frame.row) : [];
    case 'expression':
      return frame.expects === 'operand' ? operands(frame, model) : keywordOptions(OPERATORS);
  }
}

function inStatement({ verb = 'query', subject, clause, expects }: Frame, model: Model): Completion[] {
  const starts = keywordOptions([...VERBS, 'fragment']);
  if (!subject) return expects === 'item' ? [...starts, ...entityOptions(model)] : [];
  if (clause === 'end') return verb === 'query' ? starts : [...keywordOptions(['returning']), ...starts];
  if (expects === 'operand') return [];
  if (verb === 'query') return keywordOptions([...CLAUSES, '@id', '@gid']);
  return keywordOptions(verb === 'upsert' ? ['by'] : verb === 'create' ? ['returning'] : ['@id', '@gid', 'returning']);
}

function inClause(frame: Frame, model: Model): Completion[] {
  const { clause, expects } = frame;
  if (clause === 'returning') return [];
  if (clause === 'by') return expects === 'operand' ? readableOptions(frame.subject) : [];
  if (expects === 'operator') {
    if (frame.isFilling) return keywordOptions(['to']);
    if (clause === 'group') return keywordOptions(['fill', ...CLAUSES.slice(1)]);
    const own = clause === 'sort' ? ['asc', 'desc', 'nulls first', 'nulls last'] : clause === 'having' ? OPERATORS : [];
    return keywordOptions([...own, ...CLAUSES.slice(CLAUSES.indexOf(clause ?? '') + 1)]);
  }
  if (clause === 'with') return keywordOptions(['total', 'cursors']);
  return clause === 'sort' || clause === 'group' || clause === 'having' ? operands(frame, model) : [];
}

function operands(frame: Frame, model: Model): Completion[] {
  return [
    ...enumOptions(frame.member),
    ...readableOptions(scopeIn(frame)),
    ...functionOptions(model),
    ...keywordOptions([...CONSTANTS, 'not']),
  ];
}

function values({ member }: Frame): Completion[] {
  if (member?.kind !== 'relation') return [...enumOptions(member), ...keywordOptions(CONSTANTS)];
  return keywordOptions(member.role === 'owned' ? ['@add', '@set', '@del', 'null'] : ['@add', '@del', 'null']);
}
