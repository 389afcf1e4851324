import { FcError, type syntax } from '#language';
import type { Checker } from '../check/checker.js';
import type { Entity, Member } from '../model/model.js';
import type { Expr, Row } from '../tree/expr.js';
import type { ObjectOutput, SortKey } from '../tree/read.js';
import { RowExpression, type DataFault, type DataSlot } from './data.js';
import { readData } from './read-data.js';
import { NO_VALUE } from './reading.js';

/** All that the text of a write decides. Its data is read again with each request's arguments. */
export interface CheckedWrite extends CheckedData {
  readonly verb: syntax.Write['kind'];
  readonly entity: Entity;
  /** The row that the target, the filter and `returning` are about. */
  readonly row: Row;
  /** Whether the statement is about one row or many. `argument`: as its data argument is an object or a list. */
  readonly shape: 'one' | 'list' | 'argument';
  readonly target?: Expr;
  readonly filter?: Expr;
  /** The unique key of an upsert. */
  readonly by: readonly Member[];
  readonly returning?: { readonly output: ObjectOutput; readonly sort: readonly SortKey[] };
}

interface CheckedData {
  readonly expressions: ReadonlyMap<syntax.Expression, RowExpression>;
  readonly slots: readonly DataSlot[];
  /** The faults of literals. They are not thrown, so that a request can report them together with all others. */
  readonly faults: readonly DataFault[];
}

export function checkWrite(statement: syntax.Write, checker: Checker): CheckedWrite {
  const entity = writableEntity(statement, checker);
  const row: Row = { entity };
  const shape = shapeOf(statement);
  const { returning } = statement;
  // A create alone reads nothing, so it can add to an entity whose rows the caller may not see.
  if (statement.kind !== 'create' || returning) checker.touch(entity, undefined, statement.entity.span);
  return {
    verb: statement.kind,
    entity,
    row,
    shape,
    by: statement.kind === 'upsert' ? uniqueKey(statement.by, entity, checker) : [],
    ...(statement.kind === 'update' || statement.kind === 'delete' ? checkRows(statement, row, checker) : {}),
    ...checkData(statement, entity, checker),
    returning: returning && checker.selection(returning, row, { single: shape === 'one' }),
  };
}

function writableEntity({ entity: name }: syntax.Write, checker: Checker): Entity {
  const entity = checker.entity(name);
  if (entity.readonly || !entity.key) throw readOnly(entity, name);
  return entity;
}

export function readOnly(entity: Entity, { span }: { readonly span?: syntax.Node['span'] }): FcError {
  return new FcError('INVALID_QUERY', `${entity.name} is read-only.`, { span });
}

function shapeOf(statement: syntax.Write): CheckedWrite['shape'] {
  if (statement.kind === 'update' || statement.kind === 'delete') return statement.target ? 'one' : 'list';
  return ({ map: 'one', list: 'list', parameter: 'argument' } as const)[statement.data.kind];
}

function checkRows(
  statement: syntax.Update | syntax.Delete,
  row: Row,
  checker: Checker,
): Pick<CheckedWrite, 'target' | 'filter'> {
  const { kind, target, filter, entity } = statement;
  if (!target && !filter) {
    throw new FcError('INVALID_QUERY', `"${kind}" needs a target or a filter.`, {
      hint: `Name one row with "@id == ...", or write "| true |" to ${kind} every row.`,
      span: entity.span,
    });
  }
  return {
    target: target && checker.target(target, row),
    filter: filter && checker.condition(filter, checker.scopeOf(row), { refuseEmpty: true }),
  };
}

function checkData(statement: syntax.Write, root: Entity, checker: Checker): CheckedData {
  const expressions = new Map<syntax.Expression, RowExpression>();
  const slots = new Map<syntax.Parameter, DataSlot>();
  if (statement.kind === 'delete') return { expressions, slots: [], faults: [] };
  if (statement.kind === 'update' && statement.data.kind === 'list') {
    throw new FcError('INVALID_QUERY', '"update" takes one patch, not a list.', {
      hint: 'Use "upsert", or a script with one update for each row.',
      span: statement.data.span,
    });
  }

  const rows = new Map<Entity, Row>();
  const { faults } = readData(statement, root, {
    limits: checker.environment.limits,
    member: (entity, name) => checker.member(entity, name),
    argument(parameter, expects) {
      slots.set(parameter, { parameter, expects });
      return NO_VALUE;
    },
    expression(node, entity, type, place) {
      const row = rows.get(entity) ?? { entity };
      const value = checker.value(node, { ...checker.scopeOf(row), assigned: node }, type, place);
      const expression = new RowExpression(row, value, node.span);
      rows.set(entity, row);
      expressions.set(node, expression);
      return expression;
    },
  });
  return { expressions, slots: [...slots.values()], faults };
}

function uniqueKey(names: readonly syntax.Name[], entity: Entity, checker: Checker): Member[] {
  const primary = entity.uniqueKeys.find((key) => key.every((member) => member.primary)) ?? [];
  const named = names.flatMap((name) => {
    if (name.text === '@id') return primary;
    const member = checker.member(entity, name);
    checker.comparable(entity, member, name.span);
    return [member];
  });
  const by = [...new Set(named)];
  const keys = [...entity.uniqueKeys, ...entity.partialKeys];
  if (keys.some((key) => key.length === by.length && key.every((member) => by.includes(member)))) return by;

  const view = checker.environment.view.forHints?.() ?? checker.environment.view;
  const usable = keys.filter((key) => key.every((member) => !member.hidden && view.member(member)));
  const choices = usable.map((key) => `"${key.map((member) => member.name).join(', ')}"`);
  throw new FcError(
    'INVALID_QUERY',
    `"${names.map(({ text }) => text).join(', ')}" is not a unique key of ${entity.name}.`,
    {
      hint: choices.length > 0 ? `Use ${choices.join(' or ')}.` : undefined,
      span: names[0]?.span,
    },
  );
}
