import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type DataFault, type DataPlace, invalidData, placeUnder } from '#checker';
import { FcError, limitExceeded, type Limits, type Refusal } from '#language';
import { keepingStoredValues } from '../../compat/stored-values.js';
import { traced } from '../../execute/tracing.js';
import type { Caller } from '../../request/caller.js';
import { toJsonText } from '../../request/json-form.js';
import { JsonResult } from '../../request/json-result.js';
import type { Args } from '../../request/state.js';
import type { Outcome } from '../execute.js';
import { type CodeOperation, type Gate, isOpen } from './app-logic.js';
import type { Attempt } from './attempt.js';

/** For operations in text too. */
export async function authorizeCall(name: string, access: Gate | undefined, caller: Caller): Promise<void> {
  if (!caller.trusted && !(await isOpen(access, caller))) throw refusedCall(name, { rule: false, missing: [] });
}

export function refusedCall(operation: string, why: Pick<Refusal, 'rule' | 'missing'>): FcError {
  const refusal: Refusal = { operation, action: 'call', phase: 'before', ...why };
  return Object.assign(new FcError('FORBIDDEN', 'You may not call this operation.'), { refusal });
}

/** Checks the input before a connection is taken. Each attempt then gets its own, since the code may change it. */
export async function inputsFor(operation: CodeOperation, args: Args, limits: Limits): Promise<() => unknown> {
  let text: string;
  try {
    text = JSON.stringify(args);
  } catch {
    throw limitExceeded('nesting', limits);
  }
  const unused = [await readInput(operation, args)];
  return () => (unused.length > 0 ? unused.pop() : readInput(operation, JSON.parse(text) as Args));
}

async function readInput({ input }: CodeOperation, args: Args): Promise<unknown> {
  const read = input ? await input['~standard'].validate(args) : { value: args };
  if (read.issues) throw invalidData(faultsOf(read.issues));
  return read.value;
}

/** All that can fail does so inside the transaction, so that an error means that nothing was written. */
export async function runOperation(
  name: string,
  operation: CodeOperation,
  args: unknown,
  attempt: Attempt,
): Promise<Outcome> {
  const { session, options, dryRun } = attempt;
  const { em } = session;
  const returned = await traced('fatcoach.operation', { 'fatcoach.operation': name }, () =>
    operation.run(args, { caller: options.caller, em, dryRun }),
  );
  await attempt.settle();
  // Before the result is written out, since it may hold a new entity, which has no id until then.
  if (!attempt.readOnly) await keepingStoredValues(em, () => em.flush());

  const read = operation.output ? await operation.output['~standard'].validate(returned) : { value: returned };
  if (read.issues)
    throw new Error(
      `The result of the operation ${name} does not fit its "output" schema. ${invalidData(faultsOf(read.issues)).message}`,
    );
  const result = JsonResult.ofText(toJsonText(read.value) ?? 'null');
  const { limits } = options.budget;
  if (result.size > limits.resultBytes) throw limitExceeded('resultBytes', limits);
  // The requests that it has made have each had an outcome of their own.
  return { result, tables: new Set(), changes: [] };
}

function faultsOf(issues: readonly StandardSchemaV1.Issue[]): DataFault[] {
  const faults = issues.map(({ message, path = [] }) => {
    const keys = path.map((step) => (typeof step === 'object' ? step.key : step));
    const place = keys.reduce<DataPlace>((at, key) => placeUnder(at, typeof key === 'number' ? key : String(key)), {
      path: '',
    });
    return { path: place.path, reason: message };
  });
  return faults.length > 0 ? faults : [{ path: '', reason: 'is not valid' }];
}
