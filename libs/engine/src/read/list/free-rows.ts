import { partsOf, type Expr, type Output, type Read, type Row } from '#checker';

/** The rows outside a read that its clauses and items refer to. */
export function freeRows(read: Read): Set<Row> {
  const used = new Set<Row>();
  const bound = new Set<Row>();

  const inExpr = (expr: Expr | undefined): void => {
    if (!expr) return;
    if ('of' in expr) used.add(expr.of.row);
    if ('row' in expr) used.add(expr.row);
    if ('rows' in expr) bound.add(expr.rows.row);
    if ('rows' in expr && expr.rows.from) used.add(expr.rows.from);
    partsOf(expr).forEach(inExpr);
  };

  const inOutput = (output: Output): void => {
    if (output.kind === 'value') return inExpr(output.value);
    if (output.kind === 'read') return inRead(output.read);
    used.add(output.row);
    if (output.kind === 'computed') return;
    inExpr(output.when);
    for (const entry of output.entries) inOutput(entry.output);
  };

  const inRead = (inner: Read): void => {
    const { rows, filter, group, sort, output } = inner;
    bound.add(rows.row);
    if (rows.from && inner !== read) used.add(rows.from);
    [filter, group?.having, ...(group?.keys ?? []), ...sort.map((key) => key.value)].forEach(inExpr);
    inOutput(output);
  };

  inRead(read);
  return new Set([...used].filter((row) => !bound.has(row)));
}
