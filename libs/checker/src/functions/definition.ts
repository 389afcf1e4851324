import type { ValueType } from '../model/value-type.js';

export type DialectName = 'postgres' | 'mysql' | 'sqlite';

/** In place of a template, where the SQL depends on the arguments' types or values. The dialect must then have it. */
export const IN_DIALECT = Symbol('in dialect');

/** A template has `$1`, `$2` for the arguments, each once, since nested calls would multiply a repeated one. */
export type SqlByDialect = Readonly<Record<DialectName, string | typeof IN_DIALECT>>;

/** Fixed types; or just the number of arguments, where the checker has code of its own for the function. */
export type Signature =
  | { readonly takes: readonly ValueType[]; readonly returns: ValueType }
  | { readonly arity: readonly [least: number, most: number] };

/** As much of a checked call as its definition may look at. */
export interface CallShape {
  readonly args: readonly { readonly kind: string }[];
  readonly type: ValueType;
}

interface Common {
  /** The arguments, as hints and the console show them. Null for an operator, which is not called by this name. */
  readonly usage: string | null;
  readonly help: string;
  readonly signature: Signature;
  /** True only if no argument can make it raise. Any other call is evaluated after the rules that hide rows. */
  readonly leakproof: boolean | ((call: CallShape) => boolean);
  /** An app's function of the same name comes first. Every function that is newer than the first release has this. */
  readonly overridable?: true;
  /** Hints and the console do not offer it to clients. */
  readonly onlyInRules?: true;
}

export interface ScalarFunction extends Common {
  readonly kind: 'scalar';
  /** `strict`: null exactly where an argument is. `skip`: passes over null arguments, and is never null. */
  readonly nulls: 'strict' | 'skip';
  /** Its value changes between requests, so a sort by it has no cursors. */
  readonly volatile?: true;
  /** A zone may follow its one argument, which is then read as the clocks there show it. */
  readonly zoned?: true;
  readonly sql: SqlByDialect;
}

/** A predicate is false where an argument is null. Its SQL must bind tighter than `and`. */
interface PredicateOrAggregate extends Common {
  readonly kind: 'predicate' | 'aggregate';
  readonly sql: SqlByDialect;
}

/** These become `case`, `coalesce`, `exists`, `over` or a rule's condition, which the compiler writes for every database. */
interface PortableFunction extends Common {
  readonly kind: 'choice' | 'quantifier' | 'window' | 'permission';
}

/** These have no SQL. A `shorthand` is checked as what it stands for, and a write applies a `patch` to what it has read. */
interface DerivedFunction extends Common {
  readonly kind: 'shorthand' | 'patch';
}

export type BuiltInFunction = ScalarFunction | PredicateOrAggregate | PortableFunction | DerivedFunction;
