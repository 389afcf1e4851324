import { type CheckedStatement, type Expr, type Output, partsOf, type Read } from '#checker';
import { canBeNull } from './nullability.js';

type Part = Expr | { readonly cursor: Expr };

const NO_NULL_ARGS = { args: new Set<string>() };

/** The arguments for which null means something. */
export interface NullUses {
  readonly values: Set<string>;
  /** Lists that may hold a null. */
  readonly items: Set<string>;
}

/** Null finds rows where it is compared with something that can be null, and stands for no cursor or no choice. */
export function nullUses(statements: readonly CheckedStatement[]): NullUses {
  const uses: NullUses = { values: new Set(), items: new Set() };
  const allow = (names: Set<string>, input: Expr, beside?: Expr): void => {
    if (input.kind === 'input' && (!beside || canBeNull(beside, NO_NULL_ARGS))) names.add(input.name);
  };
  const visit = (expr: Expr): void => {
    if (expr.kind === 'compare' && expr.operator === '==') {
      allow(uses.values, expr.left, expr.right);
      allow(uses.values, expr.right, expr.left);
    } else if (expr.kind === 'in') {
      allow(uses.items, expr.list, expr.operand);
    } else if (expr.kind === 'call' && expr.name === 'coalesce') {
      for (const arg of expr.args.slice(0, -1)) allow(uses.values, arg);
    }
    partsOf(expr).forEach(visit);
  };
  for (const part of statements.flatMap(inStatement)) {
    if ('cursor' in part) allow(uses.values, part.cursor);
    else visit(part);
  }
  return uses;
}

function inStatement(checked: CheckedStatement): Part[] {
  if (checked.kind === 'query') return checked.reads.flatMap(inRead);
  const { filter, returning, expressions } = checked.write;
  const written = [...expressions.values()].map(({ value }) => value);
  return [...(filter ? [filter] : []), ...written, ...(returning ? inOutput(returning.output) : [])];
}

function inRead({ filter, group, sort, position, output }: Read): Part[] {
  const cursor = position?.kind === 'after' || position?.kind === 'before' ? position.value : undefined;
  const clauses = [filter, group?.having, ...sort.map(({ value }) => value)].filter((expr) => expr !== undefined);
  return [...clauses, ...(cursor ? [{ cursor }] : []), ...inOutput(output)];
}

function inOutput(output: Output): Part[] {
  switch (output.kind) {
    case 'object':
      return output.entries.flatMap((entry) => inOutput(entry.output));
    case 'read':
      return inRead(output.read);
    case 'value':
      return [output.value];
    case 'computed':
      return [];
  }
}
