import {
  definitionOf,
  FUNCTIONS,
  IN_DIALECT,
  type AggregateName,
  type DialectName,
  type FunctionsLike,
  type ValueType,
} from '#checker';
import { test, type Condition } from '../../sql/condition.js';
import type { FunctionDialect, PredicateName, ScalarName, StatementBudget } from '../../sql/dialect.js';
import type { Operand } from '../../sql/operand.js';
import { trusted, type Sql } from '../../sql/sql.js';

type InDialect<Name extends DialectName, Kind> = FunctionsLike<{ kind: Kind; sql: Record<Name, typeof IN_DIALECT> }>;

/** The arguments of a call, as many as its signature asks for. */
export type CallArguments = readonly [Operand, ...Operand[]];

type ScalarSql = (args: CallArguments, type: ValueType, budget: StatementBudget) => Sql;
type PredicateSql = (subject: Operand, other: Operand) => Condition;
type AggregateSql = (value: Operand, type: ValueType, fraction?: Operand) => Sql;

/** A dialect's code for exactly those functions that the table leaves to it. */
export interface OwnFunctions<Name extends DialectName> {
  readonly scalars: Record<InDialect<Name, 'scalar'>, ScalarSql>;
  readonly predicates: Record<InDialect<Name, 'predicate'>, PredicateSql>;
  readonly aggregates: Record<InDialect<Name, 'aggregate'>, AggregateSql>;
  /** An argument as a template gets it. `declared` is the parameter's type, where the table states it. */
  argument(value: Operand, declared: ValueType | undefined): Sql;
}

/** Writes each function from its template in the table, or else with the dialect's own code. */
export function builtInFunctions<Name extends DialectName>(
  dialect: Name,
  own: OwnFunctions<Name>,
): Pick<FunctionDialect, 'call' | 'predicate' | 'aggregate'> {
  function fromTemplate(name: ScalarName | PredicateName | AggregateName, args: readonly Operand[]): Sql | undefined {
    const template: string | typeof IN_DIALECT = FUNCTIONS[name].sql[dialect as DialectName];
    if (template === IN_DIALECT) return undefined;
    const { signature } = definitionOf(name);
    const declared = 'takes' in signature ? signature.takes : [];
    const texts = args.map((arg, index) => own.argument(arg, declared[index]));
    return trusted(template.replace(/\$(\d)/g, (_, position: string) => texts[Number(position) - 1] as Sql));
  }

  return {
    call: (name, args, type, budget) =>
      fromTemplate(name, args) ?? own.scalars[name as InDialect<Name, 'scalar'>](args as CallArguments, type, budget),
    aggregate: (name, value, type, fraction) =>
      fromTemplate(name, [value]) ?? own.aggregates[name as InDialect<Name, 'aggregate'>](value, type, fraction),
    predicate(name, args) {
      const text = fromTemplate(name, args);
      return text ? test(text) : own.predicates[name as InDialect<Name, 'predicate'>](...(args as [Operand, Operand]));
    },
  };
}
