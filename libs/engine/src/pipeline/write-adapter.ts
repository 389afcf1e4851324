import { family, lineage, type Checker, type Entity, type Input, type Member, type Read } from '#checker';
import type { Limits } from '#language';
import { Rulings } from '../access/caller-policy.js';
import { passes } from '../access/guards.js';
import { interview } from '../cache/dependencies.js';
import type { Session } from '../execute/session.js';
import { argumentOf } from '../request/arguments.js';
import type { Caller, Instruction } from '../request/caller.js';
import type { Answer } from '../request/json-result.js';
import type { Action, Verdict } from '../request/rules.js';
import type { Facts, LookupOptions } from '../request/state.js';
import type { Schema } from '../schema/schema.js';
import type { Dialect } from '../sql/dialect.js';
import type { Execution } from '../write/execution.js';
import { check } from './check.js';
import type { Script } from './parse.js';
import { readAlone } from './query-runner.js';
import type { Stages } from './served-model.js';

/** Gives a write statement its way to the checker, the doors, the rules and the guards. */
export class WriteExecution implements Execution {
  readonly schema: Schema;
  readonly dialect: Dialect;
  readonly limits: Limits;
  readonly caller: Caller;
  private readonly readEntities = new Set<string>();

  constructor(
    private readonly stages: Stages,
    private readonly facts: Facts,
    private readonly script: Script,
    readonly session: Session,
  ) {
    this.schema = stages.schema;
    this.dialect = stages.dialect;
    this.limits = stages.limits;
    this.caller = facts.caller;
  }

  argument(input: Pick<Input, 'name' | 'path' | 'span'>): unknown {
    return argumentOf(this.facts, input);
  }

  async check<T>(owner: object, work: (checker: Checker) => T): Promise<T> {
    const { value, inputs, reads } = await check(this.stages, this.facts, this.script, owner, work);
    for (const { instruction } of reads) this.readEntities.add(instruction.entity);
    // A missing argument is refused even where the rules fold its condition away.
    for (const input of inputs) this.argument(input);
    return value;
  }

  read(read: Read, lookup: LookupOptions = {}): Promise<Answer> {
    return readAlone(this.stages, this.session, { ...this.facts, lookup, operands: new Map() }, read);
  }

  verdict(entity: Entity, action: Action): Promise<Verdict> {
    return this.consult((rulings) => rulings.verdict(entity, action));
  }

  memberVerdict(member: Member, action: 'read' | 'write'): Promise<Verdict> {
    return this.consult((rulings) => rulings.memberVerdict(member, action));
  }

  async filtered(entity: Entity): Promise<boolean> {
    for (const each of new Set([...family(entity), ...lineage(entity)])) {
      if (await this.stages.ormFilters.of(this.schema.table(each).meta, 'staying').find(this.facts)) return true;
    }
    return entity.parent !== undefined && this.filtered(entity.parent.target);
  }

  hasRule(entity: Entity, action: Action): boolean {
    return this.stages.policy.hasRule(entity, action);
  }

  declaresRule(entity: Entity, action: Action): boolean {
    return this.stages.policy.declaresRule(entity, action);
  }

  async authorizeRead(entity: Entity): Promise<void> {
    if (!this.caller.authorize || this.readEntities.has(entity.name)) return;
    await this.check(entity, (checker) => checker.touch(entity));
  }

  passesGuards(classes: readonly Entity[], instruction: Instruction): Promise<boolean> {
    return passes(this.caller, { instruction, guards: this.stages.guards.of(classes) });
  }

  private async consult(ask: (rulings: Rulings) => Verdict): Promise<Verdict> {
    const { schema, policy } = this.stages;
    return (await interview(this.facts, (probe) => ask(new Rulings(schema, policy, probe)))).value;
  }
}
