import { DEFAULT_LIMITS, FcError, type Limits, type syntax } from '#language';
import { Checker } from '../check/checker.js';
import type { View } from '../check/environment.js';
import type { DataInput } from '../check/scope.js';
import type { Model } from '../model/model.js';
import type { Input } from '../tree/expr.js';
import type { Read } from '../tree/read.js';
import { type CheckedWrite, checkWrite, invalidData } from '../write/index.js';

const OPEN: View = { entity: () => true, member: () => true };

export type CheckedStatement = { readonly inputs: readonly Input[]; readonly dataInputs: readonly DataInput[] } & (
  | { readonly kind: 'query'; readonly statement: syntax.Query; readonly reads: readonly Read[] }
  | { readonly kind: 'write'; readonly statement: syntax.Write; readonly write: CheckedWrite }
);

/** Checks all that a text decides without its arguments, for a caller who may use the whole model. */
export function checkScript(script: syntax.Script, model: Model, limits: Limits = DEFAULT_LIMITS): CheckedStatement[] {
  const fault = boundTwice(script.statements.flatMap((statement) => statement.binding ?? []));
  if (fault) throw fault;
  return script.statements.map((statement) => {
    const checker = new Checker({ model, limits, audience: 'client', view: OPEN, fragments: script.fragments });
    if (statement.kind === 'query') {
      const { reads } = checker.query(statement);
      return { kind: 'query', statement, reads, inputs: checker.inputs, dataInputs: checker.dataInputs };
    }
    const write = checkWrite(statement, checker);
    if (write.faults.length > 0) throw invalidData(write.faults);
    return { kind: 'write', statement, write, inputs: checker.inputs, dataInputs: checker.dataInputs };
  });
}

export function boundTwice(bindings: readonly syntax.Name[]): FcError | undefined {
  const name = bindings.find(({ text }, index) => bindings.findIndex((other) => other.text === text) < index);
  const hint = 'Give each statement a name of its own.';
  return name && new FcError('INVALID_QUERY', `Two statements are named "${name.text}".`, { hint, span: name.span });
}
