import type { AppCall, Arithmetic, Call, Expr, ListValue } from '#checker';
import { when } from '../../sql/condition.js';
import {
  columnsOf,
  fromCondition,
  isNullOperand,
  nullOperand,
  operand,
  tuple,
  type Operand,
} from '../../sql/operand.js';
import { join, sql, trusted } from '../../sql/sql.js';
import { classNameOf } from '../door/classes.js';
import { fieldOf } from '../door/fields.js';
import { atEndOf, idOf } from '../door/references.js';
import { gidOf } from '../output/gid.js';
import type { Scope } from '../scope.js';
import { aggregate } from './collections.js';
import { isTest } from './condition.js';
import { boundText, given } from './given.js';

export function valueOf(scope: Scope, expr: Expr): Operand {
  switch (expr.kind) {
    case 'constant':
    case 'input':
      return given(scope, expr);
    case 'field':
      return atEndOf(scope, expr.of, (inner, source) => fieldOf(inner, source, expr.fields));
    case 'id':
      return idOf(scope, expr.of);
    case 'type':
      return atEndOf(scope, expr.of, classNameOf);
    case 'gid':
      return gidOf(scope, expr.of);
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
      return isTest(expr) ? fromCondition(scope.condition(expr)) : call(scope, expr);
    case 'appCall':
      return appCall(scope, expr);
    case 'aggregate':
      return aggregate(scope, expr);
    case 'groupKey':
    case 'groupAggregate': {
      const group = scope.place.groups.get(expr.row);
      if (!group) throw new Error(`A group of ${expr.row.entity.name} is used outside its scope.`);
      return group.column(expr);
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
      return fromCondition(scope.condition(expr));
  }
}

function list(scope: Scope, { items, type }: ListValue): Operand {
  const values = items.map((item) => scope.value(item));
  return type.kind === 'tuple' ? tuple(values, type) : operand(scope.dialect.array(values, type), type, false);
}

function arithmetic(scope: Scope, { operator, ...expr }: Arithmetic): Operand {
  const [left, right] = [scope.value(expr.left), scope.value(expr.right)];
  const type = scope.dialect.resultType(operator, [left, right], expr.type);
  if (isNullOperand(left) || isNullOperand(right)) return nullOperand(type);
  const nullable = left.nullable || right.nullable || operator === '/' || operator === '%';
  const fixed = left.fixed && right.fixed;
  return { sql: scope.dialect.arithmetic(operator, left, right, type), type, nullable, fixed };
}

function call(scope: Scope, expr: Call): Operand {
  const { name } = expr;
  if (name === 'if' || name === 'coalesce') return choice(scope, expr);
  const args = expr.args.map((arg) => scope.value(arg));
  if (name !== 'concat' && args.some(isNullOperand)) return nullOperand(expr.type);
  const type = scope.dialect.resultType(name, args, expr.type);
  const nullable = name !== 'concat' && args.some((arg) => arg.nullable);
  return { sql: scope.dialect.call(name, args, type), type, nullable, fixed: args.every((arg) => arg.fixed) };
}

/** Chooses column by column, so that it serves composite keys too. */
function choice(scope: Scope, { name, args, type }: Call): Operand {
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

function appCall(scope: Scope, { function: fn, args }: AppCall): Operand {
  const texts = args.map((arg, index) => scope.dialect.argument(scope.value(arg), fn.args[index] ?? arg.type));
  const result = sql`(${trusted(scope.schema.functionSql(fn)(...texts))})`;
  return scope.dialect.stored(result, fn.returns, true);
}
