import type { Checker, Entity, Member, Read } from '#checker';
import type { Limits } from '#language';
import type { CheckedRule } from '../access/rule-checker.js';
import type { RefusedValue, Violation } from '../execute/errors.js';
import type { Session } from '../execute/session.js';
import type { ArgumentReference } from '../request/arguments.js';
import type { Caller, Instruction } from '../request/caller.js';
import type { Change, ListenerMethod } from '../request/changes.js';
import type { JsonResult } from '../request/json-result.js';
import type { Action, Decision, EntityAction, MemberAction } from '../request/rules.js';
import type { LookupOptions } from '../request/state.js';
import type { Schema } from '../schema/schema.js';
import type { Dialect } from '../sql/dialect.js';

/** What a statement needs from the request that it runs in. */
export interface WriteContext {
  readonly schema: Schema;
  readonly dialect: Dialect;
  readonly limits: Limits;
  readonly caller: Caller;
  readonly session: Session;
  readonly written: WriteCount;
  readonly listeners: Listeners;
  /** An argument, or the result that an earlier statement bound. Throws where there is none. */
  argument(input: ArgumentReference): unknown;
  /**
   * Checks part of a statement as this caller, and runs the guards on what it reads. The outcome is cached under
   * `cacheKey`, so `work` may depend on nothing but `cacheKey` and the checker.
   */
  check<T>(cacheKey: object, work: (checker: Checker) => T): Promise<T>;
  /** Runs a read under each table's row policy. Its SQL is cached under the `read` object. */
  read(read: Read, options?: LookupOptions): Promise<JsonResult>;
  /** The decision before any row is seen, so that a write can skip look-ups whose outcome is known. */
  decide(entity: Entity, action: EntityAction): Promise<Decision>;
  decideMember(member: Member, action: MemberAction): Promise<Decision>;
  /** Tells from a new row's own values whether its class's `create` rules must refuse it. Absent where they are constant. */
  certainRefusal(entity: Entity): Promise<((valueOf: (member: Member) => unknown) => boolean) | undefined>;
  /** The invariants of exactly this class, and its `change` rules that are conditions for this caller. */
  conditionsWithOld(entity: Entity): Promise<readonly CheckedRule[]>;

  /** Whether ORM filters apply to the entity, apart from those that a row may leave. */
  filtered(entity: Entity): Promise<boolean>;
  /** Whether ORM filters ask more of a row for this statement than for a read. */
  filtersWrites(entity: Entity, type: 'update' | 'delete'): Promise<boolean>;
  /** Whether any rule names the action. Without one, it is refused by default. */
  hasRule(entity: Entity, action: Action): boolean;
  /** The same for rows of exactly this class, without a detail's owners. */
  declaresRule(entity: Entity, action: EntityAction): boolean;
  /** Runs the guards on a read of the entity, unless the statement has done so. Throws on a refusal. */
  authorizeRead(entity: Entity): Promise<void>;
  /** Waits, if need be, until the process has room for this much more. */
  hold(bytes: number): Promise<void> | undefined;
  /** Tells the app's developers of a fault whose cause the client is not given. */
  warn(message: string): void;
  /** The constraint that a database error is about. `deletes` is whether the write deletes rows. */
  violationIn(error: Error, deletes: boolean): Violation | undefined;
  refusedValue(error: Error): RefusedValue | undefined;
  /** Runs the global guards, and those of the classes of a row and of its owners. */
  passesGuards(classes: readonly Entity[], instruction: Instruction): Promise<boolean>;
}

/** What a request has written so far, with the requests that its listeners or its operation have made. */
export interface WriteCount {
  readonly limits: Limits;
  rows: number;
  bytes: number;
}

/** The app's listeners. Each is given the changes of the islands that it hears. */
export interface Listeners {
  readonly exist: boolean;
  hear(master: Entity, method: ListenerMethod): boolean;
  beforeWrite(changes: readonly HeardChange[]): Promise<void>;
  /** Also keeps them for `afterCommit`. */
  afterWrite(changes: readonly HeardChange[]): Promise<void>;
}

export interface HeardChange {
  /** The class of its island's master, and of the former one if it has moved. */
  readonly masters: readonly Entity[];
  readonly change: Change;
}
