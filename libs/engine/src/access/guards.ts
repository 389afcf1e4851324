import { family, lineage, type Entity } from '#checker';
import { FcError } from '#language';
import type { Caller, Instruction } from '../request/caller.js';
import type { Schema } from '../schema/schema.js';

/** Puts instructions to the app's guards. */
export class Guards {
  private readonly known = new Map<Entity, readonly unknown[]>();

  constructor(private readonly schema: Schema) {}

  async authorize(caller: Caller, entity: Entity, instruction: Instruction): Promise<void> {
    if (caller.trusted || !caller.authorize || (await caller.authorize(instruction, this.of(entity)))) return;
    throw new FcError('FORBIDDEN', `You may not ${instruction.action} ${instruction.entity}.`);
  }

  /** A read of a base may give rows of any subclass, so each class that has guards of its own is asked too. */
  async authorizeReads(caller: Caller, reads: ReadonlyMap<Entity, ReadonlySet<string>>): Promise<void> {
    for (const [named, fields] of reads) {
      for (const entity of family(named)) {
        if (entity !== named && this.schema.table(entity).guards.length === 0) continue;
        await this.authorize(caller, entity, { action: 'read', entity: entity.name, fields: [...fields] });
      }
    }
  }

  /** Those of the entity's classes, and of its owners. */
  private of(entity: Entity): readonly unknown[] {
    let guards = this.known.get(entity);
    if (!guards) {
      const owners = entity.parent ? this.of(entity.parent.target) : [];
      guards = [...new Set([...owners, ...lineage(entity).flatMap((each) => this.schema.table(each).guards)])];
      this.known.set(entity, guards);
    }
    return guards;
  }
}
