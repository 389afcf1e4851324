import {
  FUNCTIONS,
  isPredicate,
  type AppCall,
  type Arithmetic,
  type Call,
  type Expr,
  type Field,
  type ListValue,
  type Snapshot,
  type Row,
} from '#checker';
import { when } from '../../sql/condition.js';
import {
  columnsOf,
  fromCondition,
  isNullOperand,
  kindOf,
  nullOperand,
  operand,
  plainOf,
  tuple,
  withPrecisionOf,
  type Operand,
} from '../../sql/operand.js';
import { join, sql, trusted } from '../../sql/sql.js';
import { unsupported } from '../../sql/unsupported.js';
import { gidOf } from '../output/field.js';
import type { SqlScope } from '../scope.js';
import { classNameOf } from '../sources/classes.js';
import { fieldOf } from '../sources/fields.js';
import { oldKeyOf, snapshotOf } from '../sources/old-values.js';
import { atEndOf, idOf } from '../sources/references.js';
import { storedSize } from '../sources/stored-size.js';
import { aggregate } from './aggregate.js';
import { bindValue, boundText } from './bound-value.js';

export function valueOf(scope: SqlScope, expr: Expr): Operand {
  switch (expr.kind) {
    case 'constant':
    case 'input':
      return bindValue(scope, expr);
    case 'field':
      return atEndOf(scope, expr.of, (inner, source) => fieldOf(inner, source, expr.fields));
    case 'id':
      return withPrecisionOf(expr.type, idOf(expr.asStored ? scope.with({ visibility: 'all' }) : scope, expr.of));
    case 'type':
      return atEndOf(scope, expr.of, classNameOf);
    case 'gid':
      return gidOf(scope, expr.of);
    case 'depth': {
      const { depth = unsupported('page or group a list that uses the "@depth" of an enclosing row') } = scope.source(
        expr.row,
      );
      depth.isUsed = true;
      return operand(depth.column, expr.type, false);
    }
    case 'size':
      return storedSize(scope, scope.source(expr.row), expr);
    case 'snapshot':
      return snapshot(scope, expr);
    case 'jsonPath': {
      const json = scope.value(expr.json);
      const keys = expr.keys.map((key) => boundText(scope, key));
      return isNullOperand(json) ? nullOperand(expr.type) : scope.dialect.jsonPath(json, keys, expr.type);
    }
    case 'list':
      return list(scope, expr);
    case 'arithmetic':
      return arithmetic(scope, expr);
    case 'call':
      return call(scope, expr);
    case 'appCall':
      return appCall(scope, expr);
    case 'aggregate':
      return aggregate(scope, expr);
    case 'groupKey':
    case 'groupAggregate':
      return scope.group(expr.row).column(expr);
    case 'pooledAggregate':
      return scope.group(expr.rows.from as Row).pooled(expr);
    case 'window': {
      const column = scope.at.windows?.get(expr);
      if (!column) throw new Error(`${expr.name}() is used outside its list.`);
      return column;
    }
    case 'and':
    case 'or':
    case 'not':
    case 'compare':
    case 'in':
    case 'exists':
    case 'is':
    case 'can':
    case 'canUse':
    case 'invariant':
      return fromCondition(scope.condition(expr));
  }
}

function snapshot(scope: SqlScope, { row, path }: Snapshot): Operand {
  const [first] = path;
  if (!first) return oldKeyOf(scope, scope.source(row));
  if (first.kind === 'relation') return snapshotOf(scope, idOf(scope, { row, steps: [first] }));
  return snapshotOf(scope, fieldOf(scope, scope.source(row), path as readonly Field[]));
}

function list(scope: SqlScope, { items, type }: ListValue): Operand {
  const values = items.map((item) => scope.value(item));
  return type.kind === 'tuple' ? tuple(values, type) : operand(scope.dialect.array(values, type), type, false);
}

function arithmetic(scope: SqlScope, { operator, ...expr }: Arithmetic): Operand {
  const side = (each: Expr): Operand => (expr.type.kind === 'datetime' ? shiftOperand(scope, each) : scope.value(each));
  const [left, right] = [side(expr.left), side(expr.right)];
  const type = scope.dialect.resultType(operator, [left, right], expr.type);
  if (isNullOperand(left) || isNullOperand(right)) return nullOperand(type);
  const nullable = left.nullable || right.nullable || operator === '/' || operator === '%';
  const fixed = left.fixed && right.fixed;
  return { sql: scope.dialect.arithmetic(operator, left, right, type), type, nullable, fixed };
}

/** Most databases have no value for a multiple of a duration, so its two factors stay apart until it moves a datetime. */
function shiftOperand(scope: SqlScope, expr: Expr): Operand {
  if (expr.kind !== 'arithmetic' || expr.operator !== '*') return scope.value(expr);
  const [duration, times] = [scope.value(expr.left), scope.value(expr.right)];
  if (isNullOperand(duration) || isNullOperand(times)) return nullOperand(expr.type);
  return { ...duration, times, nullable: times.nullable, fixed: times.fixed };
}

function call(scope: SqlScope, expr: Call): Operand {
  const { name } = expr;
  if (isPredicate(name)) return fromCondition(scope.condition(expr));
  if (name === 'if' || name === 'coalesce') return choice(scope, expr);
  if (name === 'merge') throw new Error('A write applies a merge patch itself.');
  const args = expr.args.map((arg) => scope.value(arg));
  if (name === 'inZone' && expr.type.kind === 'date') return args[0] as Operand;
  const strict = FUNCTIONS[name].nulls === 'strict';
  if (strict && args.some(isNullOperand)) return nullOperand(expr.type);
  const type = scope.dialect.resultType(name, args, expr.type);
  // An infinite date has no year, month or day.
  const nullable = strict && args.some((arg) => arg.nullable || kindOf(arg) === 'date' || kindOf(arg) === 'datetime');
  return {
    sql: scope.dialect.call(name, args, type, scope.compilation),
    type,
    nullable,
    fixed: args.every((arg) => arg.fixed),
  };
}

/** Chooses column by column, so that it serves composite keys too. */
function choice(scope: SqlScope, { name, args, type }: Call): Operand {
  const [first, ...rest] = args;
  const condition = name === 'if' && first ? scope.condition(first) : undefined;
  const options = (condition === undefined ? args : rest).map((arg) => scope.value(arg));
  const columns = (type.kind === 'tuple' ? type.items : [scope.dialect.resultType(name, options, type)]).map(
    (columnType, index) => {
      const texts = options.map((option) =>
        scope.dialect.cast(columnsOf(option)[index] ?? nullOperand(columnType), columnType),
      );
      const [yes = sql`null`, no] = texts;
      return operand(
        condition === undefined ? sql`coalesce(${join(texts)}, null)` : when(condition, yes, no),
        columnType,
      );
    },
  );
  return tuple(columns, type);
}

function appCall(scope: SqlScope, { function: fn, args }: AppCall): Operand {
  const texts = args.map((arg, index) => scope.dialect.argument(plainOf(scope.value(arg)), fn.args[index] ?? arg.type));
  const result = sql`(${trusted(scope.schema.functionSql(fn)(...texts))})`;
  return scope.dialect.stored(result, fn.returns, true);
}
