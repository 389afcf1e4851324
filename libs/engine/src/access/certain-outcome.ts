import { type Compare, type Expr, type Input, type Member, type Row, someExpr, type ValueType } from '#checker';

/** What is known of a row that is not stored yet. Each gives undefined for a value that only the database will know. */
export interface Known {
  readonly row: Row;
  valueOf(member: Member): unknown;
  input(input: Input): unknown;
}

/**
 * A rule's outcome, where it is certain without the database. As in SQL, a test of a missing context value counts as
 * whichever value works against the rule: `positive` is false under an odd number of `not`s.
 */
export function certainOutcome(expr: Expr, known: Known, positive = true): boolean | undefined {
  if (expr.kind === 'not') {
    const inner = certainOutcome(expr.operand, known, !positive);
    return inner === undefined ? undefined : !inner;
  }
  const isMissing = (inner: Expr): boolean => inner.kind === 'input' && known.input(inner) === null;
  const isLogical = (expr.kind === 'and' && !expr.between) || expr.kind === 'or';
  if (!isLogical && someExpr(expr, isMissing)) return !positive;

  switch (expr.kind) {
    case 'and':
    case 'or':
      return combined(
        expr.kind === 'or',
        expr.operands.map((operand) => certainOutcome(operand, known, positive)),
      );
    case 'compare':
      return compared(expr, valueIn(expr.left, known), valueIn(expr.right, known));
    case 'in': {
      const [value, list] = [valueIn(expr.operand, known), valueIn(expr.list, known)];
      if (!Array.isArray(list) || list.includes(null)) return undefined;
      return combined(
        true,
        list.map((item) => compared({ operator: '==', left: expr.operand, right: expr.operand }, value, item)),
      );
    }
    default: {
      const value = valueIn(expr, known);
      return typeof value === 'boolean' ? value : undefined;
    }
  }
}

/** One outcome that is `decisive` settles it. */
function combined(decisive: boolean, outcomes: readonly (boolean | undefined)[]): boolean | undefined {
  return outcomes.includes(decisive) ? decisive : outcomes.includes(undefined) ? undefined : !decisive;
}

/** A null of the row's is not known either, since a default may take its place. */
function valueIn(expr: Expr, known: Known): unknown {
  if (expr.kind === 'constant') return expr.value;
  if (expr.kind === 'input') return known.input(expr);
  if (expr.kind === 'field' && expr.of.row === known.row && expr.of.steps.length === 0 && expr.fields.length === 1) {
    return known.valueOf(expr.fields[0]) ?? undefined;
  }
  if (expr.kind !== 'id' || expr.of.row !== known.row || expr.of.steps.length !== 1) return undefined;
  return known.valueOf(expr.of.steps[0] as Member) ?? undefined;
}

function compared(
  { operator, left, right }: Pick<Compare, 'operator' | 'left' | 'right'>,
  a: unknown,
  b: unknown,
): boolean | undefined {
  if (a === undefined || b === undefined || a === null || b === null) return undefined;
  const order = left.type.kind === right.type.kind ? orderOf(left.type, String(a), String(b)) : undefined;
  if (order === undefined || (Number.isNaN(order) && operator !== '==')) return undefined;
  const outcome = { '==': order === 0, '<': order < 0, '<=': order <= 0, '>': order > 0, '>=': order >= 0 }[operator];
  // A filter may hide the row that a link leads to, and then no test of it holds.
  return outcome && (left.kind === 'id' || right.kind === 'id') ? undefined : outcome;
}

/** NaN for values that differ, but whose order is not known. */
function orderOf({ kind }: ValueType, a: string, b: string): number | undefined {
  if (kind === 'integer' || kind === 'bigint')
    return [a, b].every((each) => /^-?\d+$/.test(each)) ? Number(BigInt(a) - BigInt(b)) : undefined;
  if (!['text', 'enum', 'uuid', 'boolean'].includes(kind)) return undefined;
  if (a === b) return 0;
  // A collation may ignore case, accents, spaces and punctuation.
  const [x, y] = [a, b].map((each) =>
    /^[ -~]*$/.test(each) ? each.toLowerCase().replace(/[^a-z\d]/g, '') : undefined,
  );
  return x === undefined || y === undefined || x === y ? undefined : NaN;
}
