import type { Member, Model } from '#checker';
import { keywords, type Token } from '#language';
import { scopeBelow, scopeOf, within, type Scope } from './scope.js';
import { CLAUSES, OPERATORS, takesCollection, VERBS } from './words.js';

/** What is known inside one pair of brackets or bars that is still open, or at the top of the script. */
export interface Frame {
  readonly kind: 'script' | 'selection' | 'data' | 'list' | 'expression' | 'aggregate' | 'walk';
  readonly closer?: string;
  /** The row that a bare name is read on, outside clauses. */
  row?: Scope;
  /** The rows that a following filter, clause or `{` is about. */
  subject?: Scope;
  verb?: string;
  /** The word that opened the present clause; `end` after a statement's braces. */
  clause?: string;
  /** Between the `fill` of a group and its `to`. */
  isFilling?: boolean;
  /** The names that a `group` gave its keys. */
  groupKeys?: readonly string[];
  /** The last member named; in data, the present key. */
  member?: Member;
  /** What a `.` would step into. */
  path?: Scope;
  expects: 'entity' | 'item' | 'operand' | 'operator' | 'step';
}

const FILL = keywords('fill');
const STATEMENT_CLAUSES = keywords('clauses', 'writeClauses');

/**
 * The innermost open frame after some tokens. The parser cannot say, since text that is being typed does not parse;
 * this follows only brackets and names, and passes over whatever it does not know.
 */
export function frameAfter(tokens: readonly Token[], model: Model): Frame {
  const walker = new Walker(model);
  tokens.forEach((token, index) => walker.take(token, tokens[index - 1]));
  return walker.frame;
}

/** Where a bare name is looked up. */
export function scopeIn({ kind, clause, subject, row }: Frame): Scope | undefined {
  return clause || kind === 'script' ? within(subject, row) : row;
}

class Walker {
  frame: Frame = { kind: 'script', expects: 'item' };
  private readonly enclosing: Frame[] = [];

  constructor(private readonly model: Model) {}

  take(token: Token, previous: Token | undefined): void {
    if (token.kind === 'symbol') this.symbol(token.value, previous);
    else if (token.kind === 'word' && this.frame.expects !== 'step' && this.keyword(token, previous)) return;
    else if (['word', 'quoted', 'meta'].includes(token.kind))
      this.name(token.kind === 'word' ? token.text : token.value);
    else this.set({ expects: 'operator', path: undefined });
  }

  private keyword({ value, text }: Token, previous: Token | undefined): boolean {
    const { kind, expects, subject, clause } = this.frame;
    const afterOperand = expects === 'operator';
    const startsStatement = kind === 'script' && (afterOperand || expects === 'item' || !subject);
    if (expects === 'entity') return false;
    if (startsStatement && VERBS.some((verb) => verb === value)) {
      this.frame = { kind: 'script', verb: value, expects: 'entity' };
    } else if (value === 'on' && (kind === 'script' ? afterOperand : previous?.text === '...')) {
      this.set({ verb: undefined, clause: undefined, expects: 'entity' });
    } else if (afterOperand && subject && (kind === 'script' ? STATEMENT_CLAUSES : CLAUSES).includes(value)) {
      this.set({ clause: value, expects: 'operand' });
    } else if (afterOperand && clause === 'group' && FILL.includes(value)) {
      this.set({ expects: 'operand', isFilling: value === 'fill' });
    } else if (OPERATORS.includes(value) && !scopeIn(this.frame)?.members.has(text)) {
      this.set({ expects: 'operand', member: value === 'in' || value === 'not' ? this.frame.member : undefined });
    } else {
      // `desc` and its like belong to the clause, and name nothing.
      return afterOperand && clause !== undefined && clause !== 'end';
    }
    return true;
  }

  private name(name: string): void {
    const { kind, expects, clause, path, subject } = this.frame;
    const entity = scopeOf(this.model.entities.get(name));
    if (expects === 'entity' || (kind === 'script' && !subject && entity)) {
      return this.set({ subject: entity, expects: 'operator' });
    }
    if (kind === 'data' && expects === 'operand' && name.startsWith('@')) return;
    const member = (expects === 'step' ? path : scopeIn(this.frame))?.members.get(name);
    const below = member ? scopeBelow(member) : entity;
    if (member || kind !== 'data') this.set({ member });
    if (kind === 'selection' && !clause) this.set({ subject: below });
    this.set({ path: below, expects: 'operator' });
  }

  private symbol(symbol: string, previous: Token | undefined): void {
    const { frame } = this;
    const scope = scopeIn(frame);
    const from = frame.expects === 'step' ? frame.path : scope;
    if (symbol === frame.closer || symbol === '}') this.close(symbol);
    else if (symbol === '{') this.openBraces();
    else if (symbol === '[') this.open({ kind: 'list', closer: ']', row: scope, member: frame.member });
    else if (symbol === '|') this.open({ kind: 'expression', closer: '|', row: within(frame.subject, frame.row) });
    else if (symbol === '(') this.openParentheses(previous, scope);
    else if (symbol === '.') this.set({ expects: 'step' });
    else if (symbol === '^') this.set({ path: from?.outer, expects: 'operator' });
    else if (symbol === ':' && frame.clause === 'group') this.groupKey(previous);
    else if (symbol === ',') this.comma(previous);
    else if (symbol === ';' || symbol === '=') this.restart();
    else if (symbol === '*' && frame.expects === 'item') this.set({ subject: undefined });
    else if (symbol === '-' && frame.expects === 'item') return;
    else this.set({ expects: 'operand' });
  }

  private groupKey(name: Token | undefined): void {
    this.set({ expects: 'operand', groupKeys: [...(this.frame.groupKeys ?? []), name?.text ?? ''] });
  }

  private comma(previous: Token | undefined): void {
    const { kind, clause, path, row } = this.frame;
    // The fraction of a percentile stands before its collection.
    if (kind === 'walk' || (kind === 'aggregate' && (previous?.kind === 'number' || previous?.kind === 'parameter')))
      this.set({ expects: 'operand', subject: path });
    else if (kind === 'aggregate')
      this.frame = { kind: 'expression', closer: ')', row: within(path, row), expects: 'operand' };
    else if (clause || kind === 'list' || kind === 'expression') this.set({ expects: 'operand' });
    else this.set({ expects: 'item', member: undefined, ...(kind === 'selection' && { subject: undefined }) });
  }

  private restart(): void {
    this.frame =
      this.frame.kind === 'script' ? { kind: 'script', expects: 'item' } : { ...this.frame, expects: 'operand' };
  }

  private openParentheses(callee: Token | undefined, row: Scope | undefined): void {
    const overRows = callee?.kind === 'word' && takesCollection(callee.value);
    const isWalk = callee?.kind === 'word' && callee.value === 'deep' && !this.model.functions.has('deep');
    this.open({ kind: isWalk ? 'walk' : overRows ? 'aggregate' : 'expression', closer: ')', row });
  }

  private openBraces(): void {
    // Rows of data may stand in a list, which says nothing about them itself.
    const owner = (this.frame.kind === 'list' && this.enclosing.at(-1)) || this.frame;
    const { kind, verb = 'query', clause, subject, row, member } = owner;
    const selects = kind === 'selection' || (kind === 'script' && (verb === 'query' || clause === 'returning'));
    if (selects) this.open({ kind: 'selection', closer: '}', row: within(subject, row) }, 'item');
    else this.open({ kind: 'data', closer: '}', row: kind === 'script' ? subject : scopeBelow(member) }, 'item');
  }

  private open(frame: Omit<Frame, 'expects'>, expects: Frame['expects'] = 'operand'): void {
    this.enclosing.push(this.frame);
    this.frame = { ...frame, expects };
  }

  /** A `}` also closes whatever was left open inside it. */
  private close(closer: string): void {
    let closed: Frame;
    do {
      closed = this.frame;
      this.frame = this.enclosing.pop() ?? closed;
    } while (closed.closer !== closer && closed !== this.frame);
    const walked = closed.kind === 'walk' ? (closed.subject ?? closed.path) : undefined;
    const path = walked && { ...walked, hasDepth: true };
    this.set({ expects: 'operator', path });
    if (path && this.frame.kind === 'selection' && !this.frame.clause) this.set({ subject: path });
    if (closer !== '}') return;
    if (this.frame.kind === 'script') this.set({ clause: 'end' });
    if (this.frame.kind === 'selection')
      this.set({ clause: undefined, subject: undefined, groupKeys: undefined, expects: 'item' });
  }

  private set(changes: Partial<Frame>): void {
    Object.assign(this.frame, changes);
  }
}
