import { family, lineage, type Entity, type View } from '#checker';
import { FcError } from '#language';
import type { Caller, Instruction } from '../request/caller.js';
import type { Schema } from '../schema/schema.js';

/** An instruction, with the entity guards that must see it. */
export interface GuardedInstruction {
  readonly instruction: Instruction;
  readonly guards: readonly unknown[];
}

type Reads = ReadonlyMap<Entity, ReadonlySet<string>>;

/** Works out which of the app's guards apply to which instructions. */
export class Guards {
  constructor(private readonly schema: Schema) {}

  /** Those of these classes, of their bases and of their owners. */
  of(classes: readonly Entity[]): unknown[] {
    const guardsOf = (entity: Entity): unknown[] => [
      ...(entity.parent ? guardsOf(entity.parent.target) : []),
      ...lineage(entity).flatMap((each) => this.schema.table(each).guards),
    ];
    return [...new Set(classes.flatMap(guardsOf))];
  }

  /** A read may give rows of any subclass that is open to the caller, and details of such rows, so their guards count. */
  ofReads(reads: Reads, view: View): GuardedInstruction[] {
    const openFamily = (entity: Entity): Entity[] => family(entity).filter((each) => view.entity(each));
    const owners = ({ parent }: Entity): Entity[] =>
      parent ? [...owners(parent.target), ...openFamily(parent.target)] : [];

    const asked = new Map<Entity, Set<string>>();
    for (const [named, fields] of [...reads, ...this.pivotsOf(reads)]) {
      const subclasses = openFamily(named).filter((each) => this.schema.table(each).guards.length > 0);
      for (const entity of [named, ...subclasses])
        asked.set(entity, new Set([...(asked.get(entity) ?? []), ...fields]));
    }
    return Array.from(asked, ([entity, fields]) => ({
      instruction: { action: 'read', entity: entity.name, fields: [...fields] },
      guards: this.of([...owners(entity), entity]),
    }));
  }

  /** A many-to-many link is read from its pivot entity. */
  private pivotsOf(reads: Reads): [Entity, string[]][] {
    const members = [...reads].flatMap(([entity, names]) => Array.from(names, (name) => entity.members.get(name)));
    return members.flatMap((member) => {
      const join = member?.kind === 'relation' ? this.schema.link(member).join : undefined;
      return join?.kind === 'pivot' && join.entity ? [[join.entity, []]] : [];
    });
  }
}

export async function passes(caller: Caller, { instruction, guards }: GuardedInstruction): Promise<boolean> {
  if (caller.trusted || !caller.authorize) return true;
  // A copy, since the instruction of a read is cached, and a guard may change what it is given.
  return caller.authorize({ ...instruction, fields: [...instruction.fields] }, guards);
}

export function refusalOf({ action, entity }: Instruction): FcError {
  const refusal = { entity, action, by: 'guard', phase: 'before', missing: [] } as const;
  return Object.assign(new FcError('FORBIDDEN', `You may not ${action} ${entity}.`), { refusal });
}
