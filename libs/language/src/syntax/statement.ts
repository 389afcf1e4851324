import type { Expression, List, MapLiteral, Name, Node, Parameter } from './expression.js';
import type { Clauses, Selection } from './selection.js';

export interface Script {
  readonly statements: readonly Statement[];
  readonly fragments: readonly Fragment[];
}

export interface Fragment extends Node {
  readonly name: Name;
  readonly entity: Name;
  readonly selection: Selection;
}

export type Statement = Query | Write;
export type Write = Create | Update | Delete | Upsert;
export type Verb = Statement['kind'];

interface StatementHead extends Node {
  /** The `pt` of `pt = create ...`. */
  readonly binding?: Name;
  /** `@node` in a query by global id. */
  readonly entity: Name;
}

export interface Target extends Node {
  readonly by: '@id' | '@gid';
  readonly value: Expression;
}

export type Data = MapLiteral | List | Parameter;

export interface Query extends StatementHead {
  readonly kind: 'query';
  readonly target?: Target;
  readonly clauses: Clauses;
  readonly selection: Selection;
}

export interface Create extends StatementHead {
  readonly kind: 'create';
  readonly data: Data;
  readonly returning?: Selection;
}

export interface Update extends StatementHead {
  readonly kind: 'update';
  readonly target?: Target;
  readonly filter?: Expression;
  readonly data: Data;
  readonly returning?: Selection;
}

export interface Delete extends StatementHead {
  readonly kind: 'delete';
  readonly target?: Target;
  readonly filter?: Expression;
  readonly returning?: Selection;
}

export interface Upsert extends StatementHead {
  readonly kind: 'upsert';
  readonly by: readonly Name[];
  readonly data: Data;
  readonly returning?: Selection;
}
