import {
  type CheckedStatement,
  checkScript,
  type DataSlot,
  type Input,
  type Model,
  readValue,
  type ValueType,
} from '#checker';
import { FcError, type Limits, type syntax } from '#language';
import { sentValue } from '../../request/arguments.js';
import type { RequestState } from '../../request/state.js';
import { type Gate, isMaxAge } from './app-logic.js';
import { refusedCall } from './code-operations.js';

/** An entry of the option `operations`: the text, or the text and what goes with it. */
export type OperationDefinition =
  | string
  | {
      readonly code: string;
      readonly description?: string;
      /** Who may call it. Everyone, by default: its statements meet the caller's rules. */
      readonly access?: Gate;
      /** If it only reads: for how many seconds a client may reuse the answer to a `GET`. */
      readonly maxAge?: number;
    };

/** A `$name` in an operation's text, and what it must be there. */
export interface ContextUse extends Pick<Input, 'name' | 'type'> {
  readonly isWritten?: boolean;
}

const KEYS = ['code', 'description', 'access', 'maxAge'];

export function readDefinition(given: OperationDefinition): Exclude<OperationDefinition, string> {
  const definition = typeof given === 'string' ? { code: given } : given;
  const unknown = Object.keys(definition ?? {}).find((key) => !KEYS.includes(key));
  if (typeof definition?.code !== 'string' || unknown !== undefined)
    throw new FcError('INVALID_QUERY', `An operation is a text, or an object with ${KEYS.join(', ')}.`);
  // An import that had not loaded yet must not leave it open.
  if ('access' in definition && !['boolean', 'function'].includes(typeof definition.access))
    throw new FcError('INVALID_QUERY', 'Its "access" must be a boolean or a function of the context.');
  if (definition.maxAge !== undefined && !isMaxAge(definition.maxAge))
    throw new FcError('INVALID_QUERY', 'Its "maxAge" must be a whole number of seconds.');
  return definition;
}

/** Checks the text, and gives what it needs of the context. */
export function checkOperation(script: syntax.Script, model: Model, limits: Limits): ContextUse[] {
  return checkScript(script, model, limits).flatMap((statement: CheckedStatement) => [
    ...statement.inputs.filter(({ source }) => source === 'context'),
    ...(statement.kind === 'write'
      ? statement.write.slots.filter(({ parameter }) => parameter.context).map(useOf)
      : []),
  ]);
}

function useOf({ parameter: { name, span }, expects }: DataSlot): ContextUse {
  const relation = expects.kind === 'relation' && expects.relation.role !== 'owned' ? expects.relation : undefined;
  const single = expects.kind === 'value' ? expects.type : relation?.target.key;
  if (!single)
    throw new FcError('INVALID_QUERY', `$${name} can give a value or a link, but not the data of a whole row.`, {
      span,
    });
  const type: ValueType = relation?.many ? { kind: 'array', item: single } : single;
  return { name, type, isWritten: true };
}

/** As in a rule, a value that is missing, null or of the wrong type opens nothing. */
export function missingContext(uses: readonly ContextUse[], state: RequestState): string[] {
  const lacks = ({ name, type, isWritten }: ContextUse): boolean => {
    const value = sentValue(state, { source: 'context', name });
    return value === null || !readValue(type, value, isWritten ? 'stored' : 'operand', state.limits.nesting).ok;
  };
  return [...new Set(uses.filter(lacks).map(({ name }) => name))];
}

export function requireContext(operation: string, uses: readonly ContextUse[], state: RequestState): void {
  const missing = missingContext(uses, state);
  if (missing.length > 0) throw refusedCall(operation, { missing });
}
