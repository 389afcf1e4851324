import { didYouMean, type syntax, type Span } from '#language';
import type { FunctionName } from '../../functions/lookup.js';
import type { ValueType } from '../../model/value-type.js';
import type { Expr, AggregateName } from '../../tree/expr.js';
import { invalidValue, shorten } from '../errors.js';
import { checkCollection } from '../expression/collection.js';
import { follow, valueAt } from '../expression/route.js';
import { exists, join, not } from '../nodes.js';
import type { Scope } from '../scope.js';
import { recordInput } from '../typing/fit.js';
import { referenceTo } from '../typing/operand.js';
import { BOOLEAN, JSON_VALUE } from '../typing/types.js';
import {
  COMPARISONS,
  entriesOf,
  filterShape,
  holdsLists,
  isFlag,
  VALUE_OPERATORS,
  isPair,
  PREDICATES,
} from './filter-shape.js';

const QUANTIFIERS = ['$some', '$none', '$every'];
const AGGREGATES = { $size: 'count', $sum: 'sum', $avg: 'avg', $min: 'min', $max: 'max' } as const;
const ABOUT_ALL_ROWS = [...VALUE_OPERATORS, ...QUANTIFIERS, ...Object.keys(AGGREGATES)];
const OPERATORS = ['$and', '$or', '$not', ...ABOUT_ALL_ROWS];

const SIZE_HINT = 'For example { "tracks": { "$size": { "$gte": 3 } } }.';

/** A place inside a filter: `at` points into the argument, and `steps` lead from the scope's row to what is tested. */
interface FilterPosition {
  readonly at: syntax.Parameter;
  readonly steps: readonly syntax.Name[];
  readonly scope: Scope;
  /** Set where it is this aggregate of what the steps lead to that is tested. */
  readonly aggregate?: AggregateName;
}

type FilterEntry = readonly [key: string, value: unknown];

/** An argument that stands where a condition would. Each test in it is checked as the text that it stands for. */
export function checkFilterArgument(node: syntax.Parameter, scope: Scope): Expr {
  const { context, entity } = scope;
  const { inputs, limits } = context.environment;
  const reference = referenceTo(node);
  context.dataInputs.push({ name: node.name, kind: 'filter', entity, span: node.span });
  if (!inputs) return { ...recordInput({ kind: 'input', type: JSON_VALUE, ...reference }, context), type: BOOLEAN };
  const value = inputs.peek(reference, (each) => filterShape(each, limits, node.span));
  if (isFlag(value)) return recordInput({ kind: 'input', type: BOOLEAN, ...reference }, context);
  return filter(value, { at: node, steps: [], scope });
}

function filter(value: unknown, place: FilterPosition): Expr {
  const entries = entriesOf(value);
  if (!entries) throw fault(place, 'must be a filter object', 'For example { "name": "X" }, or {} for every row.');
  assertNotEmpty(entries, place);
  return conditions(entries, place);
}

function conditions(entries: readonly FilterEntry[], place: FilterPosition): Expr {
  const checked = entries.map(([key, value]) => condition(key, value, inside(place, key)));
  return join('and', checked);
}

function condition(key: string, value: unknown, place: FilterPosition): Expr {
  place.scope.context.budget.spend({ nodes: 1 }, place.at.span);
  if (key === '$not') return not(filter(value, place));
  if (key === '$and' || key === '$or') {
    if (!Array.isArray(value)) throw fault(place, 'must be a list of filters');
    assertNotEmpty(value, place);
    const parts = value.map((item, index) => filter(item, inside(place, index)));
    return join(key === '$and' ? 'and' : 'or', parts);
  }
  if (QUANTIFIERS.includes(key)) return quantifier(key, place, (rows) => filter(value, rows));
  if (VALUE_OPERATORS.includes(key)) return valueTest(key, value, place);
  if (Object.hasOwn(AGGREGATES, key)) return aggregateTest(key as keyof typeof AGGREGATES, value, place);
  if (key.startsWith('$')) {
    const hints = [didYouMean(key, OPERATORS), `There are: ${OPERATORS.join(' ')}.`];
    throw fault(place, 'is not an operator', hints.filter(Boolean).join(' '));
  }
  if (place.aggregate === 'count') throw fault(place, 'is not a comparison', SIZE_HINT);
  return member(value, { ...place, steps: [...place.steps, { text: key, span: place.at.span }] });
}

function member(value: unknown, place: FilterPosition): Expr {
  const { many, type } = inspect(place);
  const entries = entriesOf(value);
  if (!entries) return valueTest(Array.isArray(value) && meansAnyOf(value, type) ? '$in' : '$eq', value, place);
  assertNotEmpty(entries, place);
  if (!many) return conditions(entries, place);

  const aboutAll = ([key]: FilterEntry): boolean => ABOUT_ALL_ROWS.includes(key);
  const aboutOne = entries.filter((entry) => !aboutAll(entry));
  const sameRow = aboutOne.length > 0 ? quantifier('$some', place, (rows) => conditions(aboutOne, rows)) : undefined;
  const others = entries.filter(aboutAll).map(([key, each]) => condition(key, each, inside(place, key)));
  return join('and', [sameRow, ...others]);
}

function quantifier(key: string, place: FilterPosition, check: (rows: FilterPosition) => Expr): Expr {
  if (place.steps.length === 0 || !inspect(place).relation) {
    throw fault(
      place,
      'must be inside the filter of a relation',
      `For example { "tracks": { "${key}": { "name": "X" } } }.`,
    );
  }
  const { rows, scope } = checkCollection(pathTo(place), key, place.scope);
  const holds = check({ at: place.at, steps: [], scope });
  const found = exists(rows, key === '$every' ? not(holds) : holds);
  return key === '$some' ? found : not(found);
}

function aggregateTest(key: keyof typeof AGGREGATES, value: unknown, place: FilterPosition): Expr {
  const hint = key === '$size' ? SIZE_HINT : `For example { "lines": { "${key}": { "quantity": { "$gt": 9 } } } }.`;
  if (place.steps.length === 0 || place.aggregate || !(place.scope.group || inspect(place).many))
    throw fault(place, 'must be inside the filter of a collection', hint);
  const namesFields = entriesOf(value)?.every(([name]) => !VALUE_OPERATORS.includes(name));
  if (key !== '$size' && !namesFields) throw fault(place, 'must name a field', hint);
  return member(value, { ...place, aggregate: AGGREGATES[key] });
}

function valueTest(key: string, value: unknown, place: FilterPosition): Expr {
  const { at, scope } = place;
  if (place.steps.length === 0) {
    throw fault(place, 'must be inside the filter of a field', `For example { "name": { "${key}": ... } }.`);
  }
  const { span } = at;
  const operand = place.aggregate ? callOf(place.aggregate, [pathTo(place)], span) : pathTo(place);
  const check = (node: syntax.Expression): Expr => scope.context.condition(node, scope);
  if (Object.hasOwn(PREDICATES, key))
    return check(callOf(PREDICATES[key as keyof typeof PREDICATES], [operand, at], span));
  if (key === '$between') {
    if (!isPair(value)) throw fault(place, 'must be a list of two values', 'For example { "$between": [1, 9] }.');
    return check({
      kind: 'between',
      negated: false,
      operand,
      low: inside(place, 0).at,
      high: inside(place, 1).at,
      span,
    });
  }
  if (key === '$in' || key === '$nin') return check({ kind: 'in', negated: key === '$nin', operand, list: at, span });
  if (key === '$like' || key === '$ilike') {
    return check({ kind: 'like', negated: false, ignoreCase: key === '$ilike', operand, pattern: at, span });
  }
  const operator = COMPARISONS[key as keyof typeof COMPARISONS];
  return check({
    kind: 'comparison',
    operator,
    left: operand,
    right: value === null ? { kind: 'null', span } : at,
    span,
  });
}

/** What the steps lead to. A key of the group or of the selection is left for the test itself to resolve. */
function inspect(place: FilterPosition): { relation?: boolean; many?: boolean; type?: ValueType } {
  const { scope } = place;
  const name = place.steps[0]?.text ?? '';
  const isKey = scope.keys?.values.has(name) && !scope.context.catalog.findMember(scope.entity, name);
  if (scope.group || isKey || place.aggregate) return {};
  const route = follow(scope.entity, pathTo(place), scope);
  const { type } = valueAt({ row: scope.row, steps: route.relations }, route, scope.context);
  const relation = route.rest.length === 0;
  return { relation, many: relation && route.throughMany > 0, type };
}

/** A list stands for `$in`, unless the field's own values are lists. */
function meansAnyOf(items: readonly unknown[], type: ValueType | undefined): boolean {
  return type?.kind === 'tuple' ? holdsLists(items) : type?.kind !== 'array' && type?.kind !== 'json';
}

function assertNotEmpty(parts: readonly unknown[], place: FilterPosition): void {
  if (parts.length > 0 || !place.scope.refuseEmpty) return;
  const hint = 'JSON drops undefined values. To change every row on purpose, write the filter | true |.';
  throw fault(place, 'has no condition in it', hint);
}

function inside(place: FilterPosition, key: string | number): FilterPosition {
  return { ...place, at: { ...place.at, path: [...(place.at.path ?? []), key] } };
}

function callOf(name: FunctionName, args: readonly syntax.Expression[], span: Span): syntax.Call {
  return { kind: 'call', name: { text: name, span }, args, builtIn: true, span };
}

function pathTo({ steps, at }: FilterPosition): syntax.Path {
  return { kind: 'path', up: 0, steps, span: at.span };
}

function fault({ at }: FilterPosition, problem: string, hint?: string): Error {
  const path = (at.path ?? []).map((key) => (typeof key === 'number' ? `[${key}]` : `.${shorten(key)}`)).join('');
  return invalidValue(`?${at.name}${path} ${problem}.`, at.span, hint);
}
