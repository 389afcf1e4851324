import { type Constant, type Expr, type Input, readValue, type ValueType } from '#checker';
import { dependOn } from '../../cache/dependencies.js';
import { operandOf } from '../../request/arguments.js';
import { type Bound, nullOperand, type Operand, storedType, TEXT, tuple } from '../../sql/operand.js';
import type { Getter } from '../compilation.js';
import type { SqlScope } from '../scope.js';

const INT64 = 2n ** 63n;

/** A value that is known before the statement runs. */
export type BoundValue = Constant | Input;

export function isBoundValue(expr: Expr): expr is BoundValue {
  return expr.kind === 'constant' || expr.kind === 'input';
}

export function getterOf(scope: SqlScope, expr: BoundValue): Getter {
  const rule = scope.at.rule?.from;
  return expr.kind === 'constant' ? () => expr.value : (state) => operandOf(state, expr, rule);
}

/** A property of a bound value that the SQL depends on, and so the cache key. */
export function traitOf<T extends string | boolean>(
  scope: SqlScope,
  expr: BoundValue,
  trait: (value: unknown) => T,
): T {
  const get = getterOf(scope, expr);
  return expr.kind === 'constant' ? trait(expr.value) : dependOn(scope.tracker, (state) => trait(get(state)));
}

/** Binds a literal or an input, or what `pick` makes of it. Null is compiled in, so that comparisons stay plain. */
export function bindValue(
  scope: SqlScope,
  expr: BoundValue,
  pick = (value: unknown): unknown => value,
  type = expr.type,
): Operand {
  const shape = traitOf(scope, expr, (value) => (value === null ? 'null' : shapeOf(type, pick(value))));
  if (shape === 'null') return nullOperand(type);
  if (type.kind === 'tuple') {
    const part = (item: ValueType, index: number): Operand =>
      bindValue(scope, expr, (value) => (pick(value) as unknown[])[index], item);
    return tuple(type.items.map(part), type);
  }
  const get = getterOf(scope, expr);
  const argument = expr.kind === 'input' && expr.source === 'argument' ? expr : undefined;
  const sent = scope.compilation.bind((state) => pick(get(state)), shape, argument);
  const bound = scope.at.rule && expr.kind === 'constant' ? inlined(scope, sent, pick(expr.value)) : sent;
  return scope.dialect.parameter({ ...bound, trait: (of) => traitOf(scope, expr, (value) => of(pick(value))) }, type);
}

/** A rule's literal is the app's own text. Written in, it gives the planner true estimates and can match a partial index. */
function inlined(scope: SqlScope, sent: Bound, value: unknown): Bound {
  return {
    ...sent,
    slot(encode) {
      const text = encode(value);
      return typeof text === 'string' ? scope.dialect.literal(text) : sent.slot(encode);
    },
  };
}

/** Text of the client's that is not an expression, such as a key. */
export function boundText(scope: SqlScope, text: string): Operand {
  return scope.dialect.parameter(
    scope.compilation.bind(() => text),
    TEXT,
  );
}

/** A list of keys that the engine has read from the database. */
export function serverList(scope: SqlScope, get: Getter, item: ValueType): Operand {
  const type: ValueType = { kind: 'array', item };
  const bound = scope.compilation.bind((state) => {
    const read = readValue(type, get(state), 'operand', state.limits.nesting);
    if (!read.ok) throw new Error(`A list of keys ${read.fault}.`);
    return read.value;
  }, 'int64');
  return scope.dialect.parameter(bound, type);
}

type Width = NonNullable<Bound['width']>;

function shapeOf(type: ValueType, value: unknown): Width | 'null' {
  if (value === null) return 'null';
  const width = widthOf(type, value);
  // Only in an array does the difference change the SQL.
  return width === 'int32' && storedType(type).kind !== 'array' ? 'int64' : width;
}

function widthOf(declared: ValueType, value: unknown): Width {
  const type = storedType(declared);
  if (value === null) return 'int32';
  if (type.kind === 'array') return widest((value as unknown[]).map((item) => widthOf(type.item, item)));
  if (type.kind === 'tuple') return widest(type.items.map((item, index) => widthOf(item, (value as unknown[])[index])));
  if (type.kind !== 'integer' && type.kind !== 'bigint') return 'int32';
  const digits = typeof value === 'string' ? value : JSON.stringify(value);
  if (/^-?\d{1,9}$/.test(digits)) return 'int32';
  return /^-?\d{1,19}$/.test(digits) && BigInt(digits) >= -INT64 && BigInt(digits) < INT64 ? 'int64' : 'any';
}

function widest(widths: readonly Width[]): Width {
  return widths.includes('any') ? 'any' : widths.includes('int64') ? 'int64' : 'int32';
}
