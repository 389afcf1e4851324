import type { EntitySchema } from '@mikro-orm/core';
import type { ListenerTarget, OperationOptions as EngineOperationOptions } from '#engine';

/** Works as a legacy decorator, as a standard one, and called by hand: `WriteListener()(AuditLog)`. */
type ProviderMark = (target: object, context?: ClassDecoratorContext) => void;

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- whatever the schema describes or extends
export type Heard = ListenerTarget | EntitySchema<any, any>;

export interface OperationOptions extends EngineOperationOptions {
  /** Which registration of the module serves it, in an app with several. */
  readonly contextName?: string;
}

export interface OperationMark {
  readonly name: string;
  readonly options: OperationOptions;
}

export const LISTENS = Symbol.for('fatcoach.listens');
export const OPERATION = Symbol.for('fatcoach.operation');

/** What the decorators leave on a provider's class. A subclass has its base's, unless it has its own. */
export interface Marked {
  readonly name: string;
  /** One list for each decorator. */
  readonly [LISTENS]?: readonly (readonly Heard[])[];
  readonly [OPERATION]?: readonly OperationMark[];
}

/**
 * Makes a provider hear the writes in the islands of these masters, or of every master. It has any of the methods
 * `beforeWrite`, `afterWrite` and `afterCommit`.
 */
export function WriteListener(...masters: readonly Heard[]): ProviderMark {
  return (target) => append(target, LISTENS, masters);
}

/** Serves a provider's method `run` at `POST op/:name`, as one transaction. It is closed until `access` opens it. */
export function Operation(name: string, options: OperationOptions = {}): ProviderMark {
  return (target) => append(target, OPERATION, { name, options });
}

function append(target: object, key: symbol, mark: unknown): void {
  const earlier = Object.hasOwn(target, key) ? (Reflect.get(target, key) as unknown[]) : [];
  Object.defineProperty(target, key, { value: [...earlier, mark], configurable: true });
}
