import type { EntityMetadata } from '@mikro-orm/core';
import type { Input, Read } from '#checker';
import { FcError, type Limits } from '#language';
import { CallerPolicy } from '../access/caller-policy.js';
import type { OrmFilters } from '../access/orm-filters.js';
import type { Policy } from '../access/policy.js';
import type { RuleChecker } from '../access/rule-checker.js';
import { dependOn, limitsOf, type Tracker } from '../cache/dependencies.js';
import type { RequestState } from '../request/state.js';
import type { FilteredReferences } from '../schema/filtered-references.js';
import type { Schema } from '../schema/schema.js';
import type { Dialect } from '../sql/dialect.js';
import type { Bound, Operand } from '../sql/operand.js';
import { Parameters } from '../sql/parameters.js';
import type { SelectNode } from '../sql/select.js';
import { sql, type Sql, trusted } from '../sql/sql.js';
import { renderSelect } from './render-select.js';
import type { Provenance } from './scope.js';

/** Terms that a statement may come to for each character of text, once its rules and repeated keys are written out. */
const TERMS_PER_CHARACTER = 2;
const MIN_TERMS = 50_000;

/** The items of bound lists that one statement may write out. */
const MAX_EXPANDED = 512;

/** What stays the same for every request on one model. */
export interface CompilerContext {
  readonly schema: Schema;
  readonly dialect: Dialect;
  readonly policy: Policy;
  readonly ruleChecker: RuleChecker;
  readonly ormFilters: OrmFilters;
  readonly filteredReferences: FilteredReferences;
}

/** Reads one of a statement's values from a request. */
export type Getter = (state: RequestState) => unknown;

/** One placeholder of a statement. */
export interface Parameter {
  readonly get: Getter;
  /** Set where the value is an argument, for an error to name. */
  readonly input?: Input;
  /** It is the time that the request has left, on which no result depends. */
  readonly isClock?: boolean;
}

/** One place where a statement names a table. For a many-to-many's pivot, the provenance is that of its target. */
export interface TableUse {
  readonly meta: EntityMetadata;
  readonly provenance?: Provenance;
}

/** The state of compiling one SQL statement. */
export class Compilation {
  readonly parameters = new Parameters<Parameter>();
  readonly callerPolicy: CallerPolicy;
  readonly limits: Limits;
  /** Every table that has been named so far, those of rules and ORM filters included. */
  readonly tables = new Set<EntityMetadata>();
  readonly tableUses: TableUse[] = [];
  /** The names of the columns that are tested for being equal to a bound value. */
  readonly lookups = new Set<string>();
  /** Whether there are sub-selects of one row, and of many. */
  readonly subselects = new Set<'one' | 'many'>();
  /** Set once the statement may fail for an item that is longer than its share of the result. */
  isCapped = false;
  private timeLeft: Bound | undefined;
  private expanded = 0;
  private readonly watched = new Map<Sql, Set<string>>();
  private aliases = 0;
  private terms = 0;

  constructor(
    readonly context: CompilerContext,
    readonly tracker: Tracker,
    /** The most that a list without a limit may hold. */
    readonly maxRows: number,
    /** Set where this is the second statement of a batched relation: the read that it is for. */
    readonly batchedRead?: Read,
    /** Each select takes a shared lock, and so reads past the transaction's snapshot. */
    private readonly latest = false,
  ) {
    this.limits = limitsOf(tracker);
    this.callerPolicy = new CallerPolicy(context.schema, context.policy, tracker);
  }

  /** Prefixed, so that it cannot clash with an alias inside a formula. */
  alias(): Sql {
    return sql`fc${++this.aliases}`;
  }

  /** Fills with the name of each column that is read under the alias from now on. */
  columnsUsedAt(alias: Sql): ReadonlySet<string> {
    const names = new Set<string>();
    this.watched.set(alias, names);
    return names;
  }

  noteTable(meta: EntityMetadata, provenance?: Provenance): void {
    this.tables.add(meta);
    this.tableUses.push({ meta, provenance });
  }

  noteColumn(alias: Sql, name: string): void {
    this.watched.get(alias)?.add(name);
  }

  render(select: SelectNode): Sql {
    return renderSelect(this.tracker.em, this.context.dialect, select, this.latest);
  }

  /** A select that takes a lock needs parentheses here, which SQLite, where none does, would refuse. */
  union(selects: readonly Sql[], operator: 'union' | 'union all'): Sql {
    return trusted(selects.map((select) => (this.latest ? `(${select})` : select)).join(` ${operator} `));
  }

  bind(get: Getter, width?: Bound['width'], input?: Input): Bound {
    return { width, slot: (encode) => this.parameters.add({ get: encoded(get, encode), input }) };
  }

  get remainingMs(): Bound {
    if (this.timeLeft) return this.timeLeft;
    let slot: Sql | undefined;
    return (this.timeLeft = {
      slot: (encode) => (slot ??= this.parameters.add({ get: encoded(remainingMs, encode), isClock: true })),
    });
  }

  /** Whether the items of lists may be capped, as they may where a statement that fails so can be sent again without. */
  capsItems(): boolean {
    return (this.isCapped = dependOn(this.tracker, mayCap));
  }

  noteEquality(left: Operand, right: Operand): void {
    const column = right.bound ? left.raw : left.bound && right.raw;
    const name = column && /\."([^"]+)"/.exec(column)?.[1];
    if (name) this.lookups.add(name);
  }

  mayExpand(items: number): boolean {
    return (this.expanded += items) <= MAX_EXPANDED;
  }

  countTerm(terms = 1): void {
    if ((this.terms += terms) <= Math.max(MIN_TERMS, this.limits.codeLength * TERMS_PER_CHARACTER)) return;
    throw new FcError('LIMIT_EXCEEDED', 'The statement is too complex (limits.codeLength).', {
      hint: 'Split it into several statements, or raise the option limits.codeLength.',
    });
  }
}

const remainingMs: Getter = ({ budget }) => budget.deadline.remainingMs;
const mayCap = ({ capsItems }: RequestState): boolean => capsItems === true;

// Made out here, so that a cached getter does not keep the whole compilation alive.
function encoded(get: Getter, encode: (value: unknown) => unknown): Getter {
  return (state) => encode(get(state));
}
