import type { SqlEntityManager } from '@mikro-orm/sql';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type Entity, lineage } from '#checker';
import type { Caller } from '../../request/caller.js';
import type { Change, ListenerMethod } from '../../request/changes.js';
import type { Context } from '../../request/rules.js';
import type { Schema } from '../../schema/schema.js';

/** The app's listeners and operations in code, as the engine calls them. */
export interface AppLogic {
  readonly listeners: readonly Listener[];
  readonly operations: ReadonlyMap<string, CodeOperation>;
}

export const NO_LOGIC: AppLogic = { listeners: [], operations: new Map() };

/** What the app's code is given of the request that calls it. */
export interface Invocation {
  readonly caller: Caller;
  readonly em: SqlEntityManager;
  readonly dryRun: boolean;
}

/** An entity's class, a base of several, or the name that clients use. */
export type ListenerTarget = (abstract new (...args: never[]) => unknown) | string;

export interface Listener {
  /** For the log. */
  readonly name: string;
  /** Absent where it hears every master. */
  readonly targets?: readonly ListenerTarget[];
  readonly methods: readonly ListenerMethod[];
  call(method: ListenerMethod, changes: Change[], invocation: Invocation): Promise<unknown>;
}

/** Who may do a thing: everyone, nobody, or those for whose context the function gives `true`. */
export type Gate = boolean | ((context: Context) => boolean | PromiseLike<boolean>);

export async function isOpen(gate: Gate | undefined, { context }: Caller): Promise<boolean> {
  return (typeof gate === 'function' ? await gate(context) : gate) === true;
}

export interface OperationOptions {
  /** Checks the arguments. `run` gets what it makes of them. */
  readonly input?: StandardSchemaV1;
  /** Checks what `run` returns. The caller gets what it makes of that. */
  readonly output?: StandardSchemaV1;
  /** Who may call it. Nobody, by default. */
  readonly access?: Gate;
  /** It reads one snapshot, and cannot write. */
  readonly readOnly?: boolean;
  readonly description?: string;
  /** With `readOnly`: for how many seconds a client may reuse the answer to a `GET`. */
  readonly maxAge?: number;
}

export function isMaxAge(value: unknown): boolean {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

export interface CodeOperation extends OperationOptions {
  run(args: unknown, invocation: Invocation): Promise<unknown>;
}

/** Whether rows of the entity are among those that the target names. */
export function isMeantBy(schema: Schema, entity: Entity, target: ListenerTarget): boolean {
  return lineage(entity).some((each) => {
    if (typeof target === 'string') return each.name === target;
    const own = schema.table(each).meta.class;
    return own === (target as unknown) || own.prototype instanceof target;
  });
}

export function hears(schema: Schema, { targets }: Listener, master: Entity): boolean {
  return master.role === 'master' && (!targets || targets.some((target) => isMeantBy(schema, master, target)));
}
