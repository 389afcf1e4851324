import type { Span } from '../span.js';

export interface Node {
  readonly span: Span;
}

/** A name as written, without its backticks. `@id`, `@parent`, `@type` and `@gid` keep their `@`. */
export interface Name extends Node {
  readonly text: string;
}

export type Expression =
  | Literal
  | List
  | MapLiteral
  | Parameter
  | ContextValue
  | Path
  | Call
  | Logical
  | Not
  | Negate
  | Arithmetic
  | Comparison
  | In
  | Between
  | Like
  | Operations;

export type Literal = NullLiteral | BooleanLiteral | NumberLiteral | StringLiteral | TemporalLiteral;

export interface NullLiteral extends Node {
  readonly kind: 'null';
}

export interface BooleanLiteral extends Node {
  readonly kind: 'boolean';
  readonly value: boolean;
}

/** Kept as text, with its sign, so that no digit is lost. */
export interface NumberLiteral extends Node {
  readonly kind: 'number';
  readonly text: string;
}

export interface StringLiteral extends Node {
  readonly kind: 'string';
  readonly value: string;
}

/** `text` is what follows the `#`. Whether that day exists is for the checker to say. */
export interface TemporalLiteral extends Node {
  readonly kind: 'temporal';
  readonly form: 'date' | 'time' | 'datetime' | 'interval';
  readonly text: string;
}

export interface List extends Node {
  readonly kind: 'list';
  readonly items: readonly Expression[];
}

export interface MapLiteral extends Node {
  readonly kind: 'map';
  readonly entries: readonly MapEntry[];
}

export interface MapEntry {
  readonly key: Name;
  readonly value: Expression;
}

/** `?name`. Text never has a `path`: a filter passed as data uses it to point at a value inside the argument. */
export interface Parameter extends Node {
  readonly kind: 'parameter';
  readonly name: string;
  readonly path?: readonly (string | number)[];
  /** `$name` in an operation: the caller's context gives the value, and no argument can. */
  readonly context?: true;
}

/** `$name` in a rule. */
export interface ContextValue extends Node {
  readonly kind: 'context';
  readonly name: string;
}

/** `^.^.album.title` has `up` 2. It has at least one step. */
export interface Path extends Node {
  readonly kind: 'path';
  readonly up: number;
  readonly steps: readonly Step[];
}

/** In `deep(a.b, 3).c` the step `b` has `deep`: it is taken again and again, at most `most` times. */
export interface Step extends Name {
  readonly deep?: { readonly most?: Expression };
}

export interface Call extends Node {
  readonly kind: 'call';
  readonly name: Name;
  readonly args: readonly Expression[];
  /** Text never has this: with it, a filter passed as data means the language's function, and not the app's. */
  readonly builtIn?: true;
}

/** A flat chain of two or more operands. */
export interface Logical extends Node {
  readonly kind: 'logical';
  readonly operator: 'and' | 'or';
  readonly operands: readonly Expression[];
}

export interface Not extends Node {
  readonly kind: 'not';
  readonly operand: Expression;
}

export interface Negate extends Node {
  readonly kind: 'negate';
  readonly operand: Expression;
}

export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';

export interface Arithmetic extends Node {
  readonly kind: 'arithmetic';
  readonly operator: ArithmeticOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=';

export interface Comparison extends Node {
  readonly kind: 'comparison';
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export interface In extends Node {
  readonly kind: 'in';
  readonly negated: boolean;
  readonly operand: Expression;
  readonly list: Expression;
}

export interface Between extends Node {
  readonly kind: 'between';
  readonly negated: boolean;
  readonly operand: Expression;
  readonly low: Expression;
  readonly high: Expression;
}

export interface Like extends Node {
  readonly kind: 'like';
  readonly negated: boolean;
  readonly ignoreCase: boolean;
  readonly operand: Expression;
  readonly pattern: Expression;
}

/** `@add [3] @del 1`: parsed only as the value of a map entry in written data. */
export interface Operations extends Node {
  readonly kind: 'operations';
  readonly operations: readonly Operation[];
}

export interface Operation extends Node {
  readonly operator: '@add' | '@set' | '@del';
  readonly value: Expression;
}
