import type { Span, syntax } from '#language';
import type { FunctionsLike } from '../functions/lookup.js';
import type { AppFunction, Entity, Field, Member, Relation } from '../model/model.js';
import type { ValueType } from '../model/value-type.js';

/** A variable that ranges over the rows of an entity. Rows are told apart by identity. */
export interface Row {
  readonly entity: Entity;
  /** Set on the rows of a `deep(...)`. */
  readonly hasDepth?: boolean;
}

/** `deep(...)` around a path's step: a collection that is in no model. The steps before it lead to where it starts. */
export interface Walk extends Relation {
  readonly repeats: Relation;
  /** The most times that the step is taken. */
  readonly most?: Constant | Input;
}

/** The row that zero or more references lead to. */
export interface RowPath {
  readonly row: Row;
  readonly steps: readonly Relation[];
}

/** Binds `row` to each row that `steps` reach from `from`, once; without `from`, to each row of its entity. */
export interface RowSet {
  readonly row: Row;
  readonly from?: Row;
  readonly steps: readonly Relation[];
  /** Without `from`, for rows that are being read again: the relations that first led to them. */
  readonly reachedBy?: readonly Relation[];
}

/** A checked expression. Every operand already has the type that its operator needs. */
export type Expr =
  | Constant
  | Input
  | FieldValue
  | RowValue
  | Depth
  | JsonPath
  | ListValue
  | Logical
  | Not
  | Compare
  | In
  | Call
  | AppCall
  | Arithmetic
  | Exists
  | Aggregate
  | Is
  | Can
  | StoredSize
  | Snapshot
  | InvariantTest
  | CanUse
  | GroupKey
  | GroupAggregate
  | PooledAggregate
  | WindowValue;

interface Typed {
  readonly type: ValueType;
}

/** A literal, in the JSON form of its type, or null. */
export interface Constant extends Typed {
  readonly kind: 'constant';
  readonly value: unknown;
}

/** A value that arrives with each request. */
export interface Input extends Typed {
  readonly kind: 'input';
  /** `server` values are the engine's own, such as the keys that a write has locked. */
  readonly source: 'argument' | 'context' | 'server';
  readonly name: string;
  readonly path?: readonly (string | number)[];
  /** Set on JSON in the text that has inputs inside it: `fill` makes the value from theirs. */
  readonly template?: {
    readonly holes: readonly Pick<Input, 'source' | 'name' | 'path' | 'span'>[];
    readonly fill: (values: readonly unknown[]) => unknown;
  };
  /** What it is compared with or given to, for the message when it does not fit. */
  readonly place?: string;
  /** Runs on the value before it is read as `type`. May throw an FcError. */
  readonly decode?: (value: unknown) => unknown;
  readonly span?: Span;
}

/** `fields` is one field, or a way into an embeddable. */
export interface FieldValue extends Typed {
  readonly kind: 'field';
  readonly of: RowPath;
  readonly fields: readonly [Field, ...Field[]];
}

/** `@id`, `@type` or `@gid`. A reference used as a value is the `id` of the row that it leads to. */
export interface RowValue extends Typed {
  readonly kind: 'id' | 'type' | 'gid';
  readonly of: RowPath;
  /** On an `id` in `changed()`: the key that the reference holds, even where a filter hides its row. */
  readonly asStored?: true;
}

/** `@depth` */
export interface Depth extends Typed {
  readonly kind: 'depth';
  readonly row: Row;
}

/** Null where the JSON holds another type than `type`. */
export interface JsonPath extends Typed {
  readonly kind: 'jsonPath';
  readonly json: Expr;
  readonly keys: readonly string[];
}

/** An array or a composite key whose items are not all literals. */
export interface ListValue extends Typed {
  readonly kind: 'list';
  readonly items: readonly Expr[];
}

export interface Logical extends Typed {
  readonly kind: 'and' | 'or';
  /** The two halves of one `between`, which in a rule is unknown as a whole. */
  readonly between?: boolean;
  readonly operands: readonly Expr[];
}

export interface Not extends Typed {
  readonly kind: 'not';
  readonly operand: Expr;
}

export type CompareOperator = Exclude<syntax.ComparisonOperator, '!='>;

export interface Compare extends Typed {
  readonly kind: 'compare';
  readonly operator: CompareOperator;
  readonly left: Expr;
  readonly right: Expr;
}

/** `list` is an array of the operand's type. */
export interface In extends Typed {
  readonly kind: 'in';
  readonly operand: Expr;
  readonly list: Expr;
}

export interface Call extends Typed {
  readonly kind: 'call';
  readonly name: FunctionsLike<{ kind: 'scalar' | 'predicate' | 'choice' | 'patch' }>;
  readonly args: readonly Expr[];
}

export interface AppCall extends Typed {
  readonly kind: 'appCall';
  readonly function: AppFunction;
  readonly args: readonly Expr[];
}

export interface Arithmetic extends Typed {
  readonly kind: 'arithmetic';
  readonly operator: syntax.ArithmeticOperator;
  readonly left: Expr;
  readonly right: Expr;
}

export interface Exists extends Typed {
  readonly kind: 'exists';
  readonly rows: RowSet;
  readonly where?: Expr;
}

export type AggregateName = FunctionsLike<{ kind: 'aggregate' }>;

/** What an aggregate works out, whichever rows it is over. */
export interface Aggregation extends Typed {
  readonly name: AggregateName;
  readonly value?: Expr;
  readonly where?: Expr;
  /** Of a `percentile`. */
  readonly fraction?: Constant | Input;
}

export interface Aggregate extends Aggregation {
  readonly kind: 'aggregate';
  readonly rows: RowSet;
}

/** Whether the row's class is one of these. */
export interface Is extends Typed {
  readonly kind: 'is';
  readonly row: Row;
  readonly classes: readonly Entity[];
}

/**
 * Whether the rules of the row's class allow the action. For a detail, any write is an update of its master too.
 * Only the engine asks about `create` and `change`.
 */
export interface Can extends Typed {
  readonly kind: 'can';
  readonly action: 'read' | 'create' | 'update' | 'delete' | 'change';
  readonly row: Row;
  /** Leaves out the rules of a detail's owners. */
  readonly own?: boolean;
  /** Leaves out every rule, and asks only what the ORM's filters add for the action. */
  readonly filtersOnly?: boolean;
}

/** Whether a property's own rule allows the action on this row. Without a `write` rule, `read` decides. */
export interface CanUse extends Typed {
  readonly kind: 'canUse';
  readonly action: 'read' | 'write' | 'create' | 'update';
  readonly member: Member;
  readonly row: Row;
  /** False also where something else refuses every such write, such as the rule of a relation's other side. */
  readonly whole?: boolean;
}

/** One of the values that the rows of `row` are grouped by. */
export interface GroupKey extends Typed {
  readonly kind: 'groupKey';
  readonly row: Row;
  readonly key: Expr;
  /** It reads a row of the group's facet, so it is null for the rows that reach none. */
  readonly isFacet?: boolean;
}

/** An aggregate over the rows of one group of `row`. */
export interface GroupAggregate extends Aggregation {
  readonly kind: 'groupAggregate';
  readonly row: Row;
}

/** An aggregate over the collections of all the rows of one group of `rows.from`, where it cannot be made of each row's own. */
export interface PooledAggregate extends Aggregation {
  readonly kind: 'pooledAggregate';
  readonly rows: RowSet;
}

/** A value that depends on the place of `row`, or of its group, in its list. */
export interface WindowValue extends Typed {
  readonly kind: 'window';
  readonly name: FunctionsLike<{ kind: 'window' }>;
  readonly row: Row;
  readonly value?: Expr;
}

/** About the bytes of the row's fields that have no fixed size, either the lazy ones or the others. Only for the engine. */
export interface StoredSize extends Typed {
  readonly kind: 'size';
  readonly row: Row;
  readonly lazy: boolean;
}

/** What `@old` will need of a field or a reference, as text. With no `path`, what finds the row again. Only for the engine. */
export interface Snapshot extends Typed {
  readonly kind: 'snapshot';
  readonly row: Row;
  readonly path: readonly Member[];
}

/** Whether the row meets a condition that `entity` declares. Only for the engine. */
export interface InvariantTest extends Typed {
  readonly kind: 'invariant';
  readonly row: Row;
  readonly entity: Entity;
  readonly condition: string;
}
