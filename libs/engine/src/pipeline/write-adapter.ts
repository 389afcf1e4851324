import type { EntityProperty } from '@mikro-orm/core';
import { type Checker, type Entity, family, lineage, type Member, type Read } from '#checker';
import type { Limits } from '#language';
import { CallerPolicy } from '../access/caller-policy.js';
import { certainOutcome } from '../access/certain-outcome.js';
import { passes } from '../access/guards.js';
import type { FilterUse } from '../access/orm-filters.js';
import { trackDependencies } from '../cache/dependencies.js';
import { type RefusedValue, schemaChanged, type Violation } from '../execute/errors.js';
import { RetryRequest } from '../execute/retry.js';
import type { Session } from '../execute/session.js';
import { argumentOf, type ArgumentReference, operandOf } from '../request/arguments.js';
import type { Caller, Instruction } from '../request/caller.js';
import type { JsonResult } from '../request/json-result.js';
import type { Action, Decision, EntityAction, MemberAction } from '../request/rules.js';
import type { LookupOptions, RequestState } from '../request/state.js';
import type { Schema } from '../schema/schema.js';
import type { Dialect } from '../sql/dialect.js';
import type { Listeners, WriteContext, WriteCount } from '../write/context.js';
import { memoize } from '../write/memoize.js';
import { check } from './check.js';
import { checkedInvariants, checkedRules } from './checked-rules.js';
import type { Attempt } from './logic/attempt.js';
import type { ParsedScript } from './parse.js';
import { readAlone } from './query-runner.js';
import type { ServedModel } from './served-model.js';

/** What the write statements of one request share. */
export interface Writing {
  readonly attempt: Attempt;
  readonly listeners: Listeners;
}

/** About the longest text that every database and the engine can hold. */
const MAX_STORED_BYTES = 256 * 1024 * 1024;

/** The entities whose tables have turned out to be views. */
const withoutLockers = new WeakSet<Entity>();

/** Connects a write statement to the checker, the read compiler, the caller's policy and the guards. */
export class WriteAdapter implements WriteContext {
  readonly schema: Schema;
  readonly dialect: Dialect;
  readonly limits: Limits;
  readonly caller: Caller;
  readonly session: Session;
  readonly written: WriteCount;
  readonly listeners: Listeners;
  private readonly readEntities = new Set<string>();
  private readonly writeFilters = new Map<string, Promise<boolean>>();

  constructor(
    private readonly served: ServedModel,
    private readonly state: RequestState,
    private readonly script: ParsedScript,
    { attempt, listeners }: Writing,
  ) {
    this.session = attempt.session;
    this.written = attempt.written;
    this.listeners = listeners;
    this.schema = served.schema;
    this.dialect = served.dialect;
    this.limits = state.limits;
    this.caller = state.caller;
  }

  argument(input: ArgumentReference): unknown {
    return argumentOf(this.state, input);
  }

  async check<T>(cacheKey: object, work: (checker: Checker) => T): Promise<T> {
    const { value, inputs, reads } = await check(this.served, this.state, this.script, cacheKey, work);
    for (const { instruction } of reads) this.readEntities.add(instruction.entity);
    // A missing argument is refused even where the rules fold its condition away.
    for (const input of inputs) this.argument(input);
    return value;
  }

  async read(read: Read, options: LookupOptions = {}): Promise<JsonResult> {
    const { snapshot } = this.session;
    const { entity } = read.rows.row;
    const lookup = {
      ...options,
      latest: options.latest ?? snapshot === 'passable',
      fixedSnapshot: snapshot === 'fixed' && !withoutLockers.has(entity),
    };
    const limits = options.readsValues
      ? memoize(this.limits, 'for values', () => ({ ...this.limits, resultBytes: MAX_STORED_BYTES }))
      : this.limits;
    try {
      return await readAlone(this.served, this.session, { ...this.state, limits, lookup, operands: new Map() }, read);
    } catch (error) {
      if (!lookup.fixedSnapshot || !this.dialect.lastLocker?.isMissing(error)) throw error;
      withoutLockers.add(entity);
      this.warn(
        `${entity.name} is on a view, so at repeatable read a write cannot tell that its details have changed.`,
      );
      throw new RetryRequest(schemaChanged(error));
    }
  }

  decide(entity: Entity, action: EntityAction): Promise<Decision> {
    return this.consult((callerPolicy) => callerPolicy.decide(entity, action));
  }

  decideMember(member: Member, action: MemberAction): Promise<Decision> {
    return this.consult((callerPolicy) => callerPolicy.decideMember(member, action));
  }

  async certainRefusal(entity: Entity): ReturnType<WriteContext['certainRefusal']> {
    const rules = await checkedRules(this.served, this.state, entity, 'create');
    if (rules.length === 0) return undefined;
    const state = { ...this.state, operands: new Map() };
    return (valueOf) =>
      rules.some(
        ({ expr, row, from }) =>
          certainOutcome(expr, { row, valueOf, input: (input) => operandOf(state, input, from) }) === false,
      );
  }

  async conditionsWithOld(entity: Entity): ReturnType<WriteContext['conditionsWithOld']> {
    const invariants = checkedInvariants(this.served, entity);
    if (!this.declaresRule(entity, 'change')) return invariants;
    return [...invariants, ...(await checkedRules(this.served, this.state, entity, 'change'))];
  }

  async filtered(entity: Entity): Promise<boolean> {
    if (await this.hasFilters(entity, { mandatory: true })) return true;
    for (const { relation, always } of this.served.filteredReferences.of(entity)) {
      const via = [this.schema.link(relation).property as EntityProperty];
      if (await this.hasFilters(relation.target, { via, mandatory: true, onlyStrict: !always })) return true;
    }
    return entity.parent !== undefined && this.filtered(entity.parent.target);
  }

  filtersWrites(entity: Entity, type: 'update' | 'delete'): Promise<boolean> {
    const key = `${type} ${entity.name}`;
    if (!this.writeFilters.has(key)) this.writeFilters.set(key, this.hasFilters(entity, { type }));
    return this.writeFilters.get(key) as Promise<boolean>;
  }

  hasRule(entity: Entity, action: Action): boolean {
    return this.served.policy.hasRule(entity, action);
  }

  declaresRule(entity: Entity, action: EntityAction): boolean {
    return this.served.policy.declaresRule(entity, action);
  }

  async authorizeRead(entity: Entity): Promise<void> {
    if (!this.caller.authorize || this.readEntities.has(entity.name)) return;
    await this.check(entity, (checker) => checker.touch(entity));
  }

  passesGuards(classes: readonly Entity[], instruction: Instruction): Promise<boolean> {
    return passes(this.caller, { instruction, guards: this.served.guards.of(classes) });
  }

  hold(bytes: number): Promise<void> | undefined {
    return this.state.budget.holdData(bytes);
  }

  warn(message: string): void {
    this.served.policy.warnOnce(message);
  }

  violationIn(error: Error, deletes: boolean): Violation | undefined {
    return this.served.database.violationIn(error, deletes);
  }

  refusedValue(error: Error): RefusedValue | undefined {
    return this.served.database.refusedValue?.(error);
  }

  private async hasFilters(entity: Entity, use: FilterUse): Promise<boolean> {
    for (const each of new Set([...family(entity), ...lineage(entity)])) {
      if (await this.served.ormFilters.of(this.schema.table(each).meta, use).resolve(this.state)) return true;
    }
    return false;
  }

  private async consult(ask: (callerPolicy: CallerPolicy) => Decision): Promise<Decision> {
    const { schema, policy } = this.served;
    return (await trackDependencies(this.state, (tracker) => ask(new CallerPolicy(schema, policy, tracker)))).value;
  }
}
