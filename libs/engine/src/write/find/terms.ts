import type { Can, CanUse, Expr, Field, Input, Member, Relation, Row, ValueType } from '#checker';

/** An expression that a look-up selects or filters by. Equal names mean equal terms, so look-ups are cached by name. */
export interface Term {
  readonly name: string;
  of(row: Row): Expr;
  /** An embeddable keeps its hidden fields. */
  readonly whole?: boolean;
}

const BOOLEAN = { kind: 'boolean' } as const;

export function idOf(row: Row, ...steps: Relation[]): Expr {
  const entity = steps.at(-1)?.target ?? row.entity;
  return { kind: 'id', type: entity.key as ValueType, of: { row, steps } };
}

export function classOf(row: Row): Expr {
  return { kind: 'type', type: { kind: 'text' }, of: { row, steps: [] } };
}

/** Whether the value is in the list that the look-up is given under `input`. */
export function among(operand: Expr, input: string): Expr {
  const list: Input = { kind: 'input', source: 'server', name: input, type: { kind: 'array', item: operand.type } };
  return { kind: 'in', type: BOOLEAN, operand, list };
}

export function allOf(operands: readonly Expr[]): Expr | undefined {
  return operands.length > 1 ? { kind: 'and', type: BOOLEAN, operands } : operands[0];
}

export function anyOf(terms: readonly Term[]): Term {
  const [only, second] = terms;
  if (only && !second) return only;
  return {
    name: terms.map(({ name }) => name).join(' or '),
    of: (row) => ({ kind: 'or', type: BOOLEAN, operands: terms.map((term) => term.of(row)) }),
  };
}

export function isNull(term: Term): Term {
  return {
    name: `${term.name} is null`,
    of(row) {
      const left = term.of(row);
      return {
        kind: 'compare',
        type: BOOLEAN,
        operator: '==',
        left,
        right: { kind: 'constant', type: left.type, value: null },
      };
    },
  };
}

export const HAS_ID: Term = { name: 'has id', of: (row) => among(idOf(row), 'ids') };

/** A field's value, or the id that a reference leads to. */
export function valueOf(member: Member): Term {
  return {
    name: `value ${serialOf(member)}`,
    of: (row) =>
      member.kind === 'relation'
        ? idOf(row, member)
        : { kind: 'field', type: member.type, of: { row, steps: [] }, fields: [member] },
  };
}

export function refersToTargets(relation: Relation): Term {
  return { name: `refers ${serialOf(relation)}`, of: (row) => among(idOf(row, relation), 'targets') };
}

/** An expression of the statement, which is about the row that it was checked for. */
export function checked(name: string, expr: Expr): Term {
  return { name, of: () => expr };
}

export function can(action: Can['action'], own: boolean): Term {
  return { name: `can ${action} ${own}`, of: (row) => ({ kind: 'can', type: BOOLEAN, action, row, own }) };
}

export function meetsFiltersFor(action: 'update' | 'delete'): Term {
  return { name: `filters ${action}`, of: (row) => ({ kind: 'can', type: BOOLEAN, action, row, filtersOnly: true }) };
}

export function canUse(member: Member, action: CanUse['action']): Term {
  return {
    name: `${action} ${serialOf(member)}`,
    of: (row) => ({ kind: 'canUse', type: BOOLEAN, action, member, row }),
  };
}

/** Whether the field at the end of a path into an embeddable holds one of these values of the model's. */
export function holdsOneOf(fields: readonly [Field, ...Field[]], values: readonly unknown[]): Term {
  const { type } = fields.at(-1) as Field;
  const list: Expr = { kind: 'constant', type: { kind: 'array', item: type }, value: values };
  return {
    name: `${fields.map(serialOf).join('.')} in ${values.join('|')}`,
    of: (row) => ({
      kind: 'in',
      type: BOOLEAN,
      operand: { kind: 'field', type, of: { row, steps: [] }, fields },
      list,
    }),
  };
}

export function implies(condition: Term, then: Term): Term {
  const otherwise = (row: Row): Expr => ({ kind: 'not', type: BOOLEAN, operand: condition.of(row) });
  return {
    name: `if ${condition.name} then ${then.name}`,
    of: (row) => ({ kind: 'or', type: BOOLEAN, operands: [otherwise(row), then.of(row)] }),
  };
}

const serials = new WeakMap<object, number>();
let serial = 0;

/** Names a term by identity. An expression has no name, and fields of different embeddables may share one. */
export function serialOf(subject: object): number {
  if (!serials.has(subject)) serials.set(subject, serial++);
  return serials.get(subject) as number;
}
