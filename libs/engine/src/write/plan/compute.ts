import {
  type DataPlace,
  type Field,
  type FieldData,
  isA,
  NOT_NULL,
  placeUnder,
  readValue,
  type RelationData,
  type RowData,
  RowExpression,
  type ValueType,
  type Call,
  type Expr,
} from '#checker';
import { notFound } from '../errors.js';
import { byId, findByIds } from '../find/look-up.js';
import { checked, serialOf } from '../find/terms.js';
import { idText } from '../keys.js';
import type { Assignment } from './assignment.js';
import { mergePatch } from './merge-patch.js';
import type { WritePlan } from './plan.js';
import type { PlannedRow } from './planned-row.js';

/** An expression's value for one row; `undefined` where there is no row to compute it from. */
type Results = (expression: RowExpression) => unknown;

/** Turns expressions into plain values, read from the locked rows as the caller sees them. */
export async function computeExpressions(plan: WritePlan, assignments: readonly Assignment[]): Promise<Assignment[]> {
  const computed = new Map<Assignment, RowData>();
  for (const [data, all] of Map.groupBy(assignments, (each) => each.data)) {
    const expressions = expressionsIn(data);
    if (expressions.length === 0) continue;
    // A row of another class than the data's `@type` is a fault, which `settleKey` reports.
    const group = all.filter(({ row }) => isA(row.entity, data.entity));
    const resultsOf = await evaluate(
      plan,
      expressions,
      group.map(({ row }) => row),
    );
    for (const each of group) computed.set(each, withResults(plan, data, resultsOf(each.row)));
  }
  return assignments.map((each) => ({ row: each.row, data: computed.get(each) ?? each.data }));
}

function expressionsIn({ fields, relations }: RowData): RowExpression[] {
  const targets = relations.map((data) => data.kind === 'linkedReference' && data.target);
  return [
    ...fields.flatMap(({ field, value }) => expressionsInValue(field, value)),
    ...targets.filter((target) => target instanceof RowExpression),
  ];
}

export function expressionsInValue({ type }: Field, value: unknown): RowExpression[] {
  if (value instanceof RowExpression) return [value];
  if (type.kind !== 'embeddable' || !value) return [];
  return Object.entries(value).flatMap(([name, inner]) => expressionsInValue(type.fields.get(name) as Field, inner));
}

async function evaluate(
  { context }: WritePlan,
  expressions: readonly RowExpression[],
  rows: readonly PlannedRow[],
): Promise<(row: PlannedRow) => Results> {
  const selected = expressions.flatMap(({ value }) => selectedFor(value));
  const terms = selected.map((value) => checked(`expression ${serialOf(value)}`, value));
  const ids = rows.filter((row) => !row.isNew).map((row) => row.id);
  const { row: variable } = expressions[0] as RowExpression;
  const found = byId(await findByIds(context, variable, ids, { visibility: 'caller', select: terms }));
  return (row) => {
    if (row.isNew) return () => undefined;
    const values = found.get(idText(row.id))?.values;
    if (!values) throw notFound(row.entity, row.id, row.place);
    const resultOf = (value: Expr): unknown =>
      isMerge(value) ? value.args.map(resultOf).reduce(mergePatch) : values[selected.indexOf(value)];
    return ({ value }) => resultOf(value);
  };
}

/** PostgreSQL has no merge patch, so the database gives the two sides of one. */
function selectedFor(value: Expr): Expr[] {
  return isMerge(value) ? value.args.flatMap(selectedFor) : [value];
}

function isMerge(value: Expr): value is Call {
  return value.kind === 'call' && value.name === 'merge';
}

function withResults(plan: WritePlan, data: RowData, results: Results): RowData {
  const stored = (expression: RowExpression, type: ValueType, nullable: boolean, place: DataPlace): unknown => {
    const result = results(expression);
    // As in SQL, a date takes the day of a datetime: `due: now() + #P30D`.
    const isDay = type.kind === 'date' && expression.value.type.kind === 'datetime' && typeof result === 'string';
    const read = readValue(type, isDay ? result.split('T')[0] : result, 'stored', plan.context.limits.nesting);
    if (result === undefined) plan.fault(place, 'cannot be computed for a new row');
    else if (!read.ok) plan.fault(place, read.fault);
    else if (read.value === null && !nullable) plan.fault(place, NOT_NULL);
    else return read.value;
    return undefined;
  };
  const valueOf = (field: Field, value: unknown, place: DataPlace): unknown => {
    const { type } = field;
    if (value instanceof RowExpression) return stored(value, type, field.nullable, place);
    if (type.kind !== 'embeddable' || !value) return value;
    const inner = ([name, each]: [string, unknown]): [string, unknown] => [
      name,
      valueOf(type.fields.get(name) as Field, each, placeUnder(place, name)),
    ];
    return Object.fromEntries(Object.entries(value).map(inner));
  };

  const fields = data.fields.flatMap((each): FieldData[] => {
    if (expressionsInValue(each.field, each.value).length === 0) return [each];
    const late = { ...each, entity: data.entity, value: valueOf(each.field, each.value, each) };
    plan.lateValues.push(late);
    return late.value === undefined ? [] : [late];
  });
  const relations = data.relations.map((each): RelationData => {
    if (each.kind !== 'linkedReference' || !(each.target instanceof RowExpression)) return each;
    const { target, nullable, role } = each.relation;
    return { ...each, target: stored(each.target, target.key as ValueType, nullable && role !== 'parent', each) };
  });
  return { ...data, fields, relations };
}
