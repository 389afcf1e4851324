import type { Expr, Row } from './expr.js';
import type { CursorOutput, Output, Read } from './read.js';

/** Each method is called for every node of its kind, a parent before its children. */
export interface Visitor {
  read?(read: Read): void;
  output?(output: Output): void;
  expr?(expr: Expr): void;
}

const NONE = (): [] => [];

/** Every key of a read is listed, so that a new clause does not compile until the visitor knows it. */
const EXPRESSIONS_IN: Record<Exclude<keyof Read, 'output'>, (read: Read) => readonly (Expr | undefined)[]> = {
  rows: NONE,
  shape: NONE,
  filter: ({ filter }) => [filter],
  group: ({ group }) => [...(group?.keys ?? []), group?.fill?.first, group?.fill?.last, group?.having],
  sort: ({ sort }) => sort.map(({ value }) => value),
  windows: ({ windows = [] }) => windows,
  limit: ({ limit }) => [limit],
  limitIsCeiling: NONE,
  position: ({ position }) => [position?.value],
  total: NONE,
  cursors: NONE,
};

export function visitRead(read: Read, visitor: Visitor): void {
  visitor.read?.(read);
  for (const expr of Object.values(EXPRESSIONS_IN).flatMap((inClause) => inClause(read))) visitExpr(expr, visitor);
  visitOutput(read.output, visitor);
}

export function visitOutput(output: Output, visitor: Visitor): void {
  visitor.output?.(output);
  switch (output.kind) {
    case 'object':
      visitExpr(output.when, visitor);
      return output.entries.forEach((entry) => visitOutput(entry.output, visitor));
    case 'value':
      return visitExpr(output.value, visitor);
    case 'read':
      return visitRead(output.read, visitor);
    default:
      output.kind satisfies 'computed' | 'cursor';
  }
}

/** The first `@cursor` among the items of a list. */
export function cursorItemOf(output: Output): CursorOutput | undefined {
  const outputs = output.kind === 'object' ? output.entries.map((entry) => entry.output) : [];
  return outputs.find((each) => each.kind === 'cursor');
}

/** Whether a list gives cursors: those of its page, or one with each item. */
export function givesCursors({ cursors, output }: Read): boolean {
  return cursors === true || cursorItemOf(output) !== undefined;
}

export function visitExpr(expr: Expr | undefined, visitor: Visitor): void {
  if (!expr || !visitor.expr) return;
  visitor.expr(expr);
  for (const part of partsOf(expr)) visitExpr(part, visitor);
}

/** Whether the expression, or any inside it, passes the test. Stops at the first that does. */
export function someExpr(expr: Expr, passes: (expr: Expr) => boolean): boolean {
  return passes(expr) || partsOf(expr).some((part) => someExpr(part, passes));
}

/** The row that the expression itself reads, or that its collection starts from. */
export function rowUsedBy(expr: Expr): Row | undefined {
  if ('of' in expr) return expr.of.row;
  if ('rows' in expr) return expr.rows.from;
  return 'row' in expr ? expr.row : undefined;
}

/** The expressions directly inside this one. */
export function partsOf(expr: Expr): readonly Expr[] {
  switch (expr.kind) {
    case 'constant':
    case 'input':
    case 'field':
    case 'id':
    case 'type':
    case 'gid':
    case 'depth':
    case 'is':
    case 'can':
    case 'canUse':
    case 'size':
    case 'snapshot':
    case 'invariant':
      return [];
    case 'jsonPath':
      return [expr.json];
    case 'list':
      return expr.items;
    case 'and':
    case 'or':
      return expr.operands;
    case 'not':
      return [expr.operand];
    case 'compare':
    case 'arithmetic':
      return [expr.left, expr.right];
    case 'in':
      return [expr.operand, expr.list];
    case 'call':
    case 'appCall':
      return expr.args;
    case 'exists':
      return expr.where ? [expr.where] : [];
    case 'aggregate':
    case 'groupAggregate':
    case 'pooledAggregate':
      return [expr.value, expr.where, expr.fraction].filter((part) => part !== undefined);
    case 'window':
      return expr.value ? [expr.value] : [];
    case 'groupKey':
      return [expr.key];
  }
}

/** The rows outside a read that its clauses and items refer to, apart from the one that it starts from. */
export function freeRows(read: Read): Set<Row> {
  const used = new Set<Row | undefined>();
  const bound = new Set<Row>();
  visitRead(read, {
    read(inner) {
      bound.add(inner.rows.row);
      if (inner.group?.facet) bound.add(inner.group.facet.row);
      if (inner !== read) used.add(inner.rows.from);
    },
    output(output) {
      if ('row' in output) used.add(output.row);
    },
    expr(expr) {
      used.add(rowUsedBy(expr));
      if ('rows' in expr) bound.add(expr.rows.row);
    },
  });
  return new Set([...used].filter((row): row is Row => row !== undefined && !bound.has(row)));
}
