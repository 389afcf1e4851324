import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { type OperationDocument, type SchemaDocument, signatureOf } from '#checker';
import type { Limits } from '#language';
import type { Caller } from '../../request/caller.js';
import { memoize } from '../../write/memoize.js';
import type { Scripts, TextOperation } from '../parse.js';
import { type AppLogic, type CodeOperation, type Gate, isOpen } from './app-logic.js';

export type Signature = ReturnType<typeof signatureOf>;

type SignatureIn = (model: SchemaDocument, operation: TextOperation, limits: Limits) => Signature;

const signatureIn = cachedSignatures({ exact: false });
export const exactSignatureIn = cachedSignatures({ exact: true });

/** The part of the schema document that tells of the operations which the caller may call. */
export async function describeOperations(
  model: SchemaDocument,
  { operations: texts }: Scripts,
  { operations: inCode }: AppLogic,
  caller: Caller,
  limits: Limits,
): Promise<Pick<SchemaDocument, 'operations' | 'signatures'>> {
  const operations: string[] = [];
  const described: [string, OperationDocument][] = [];
  for (const [name, operation] of [...texts, ...inCode]) {
    if (!caller.trusted && !(await isOpenIfKnown(operation.access, caller))) continue;
    operations.push(name);
    if ('run' in operation) described.push([name, describeCode(operation)]);
    // A text that is sent as text has its types from the source that it was found in.
    else if (!operation.isSentAsText)
      described.push([name, describeText(operation, signatureIn(model, operation, limits))]);
  }
  return { operations, signatures: described.length > 0 ? Object.fromEntries(described) : undefined };
}

/** As with rules, a function that throws counts as closed where the request does not need it. */
export function isOpenIfKnown(gate: Gate | undefined, caller: Caller): Promise<boolean> {
  return isOpen(gate, caller).catch(() => false);
}

export function describeText({ script, description, maxAge }: TextOperation, signature: Signature): OperationDocument {
  return {
    description,
    readOnly: !script.writes || undefined,
    maxAge,
    ...(signature ?? { result: { type: 'array' } }),
  };
}

/** By the model as a caller sees it, which is one object for as long as it is cached. */
function cachedSignatures(options: { readonly exact: boolean }): SignatureIn {
  const signatures = new WeakMap<SchemaDocument, Map<TextOperation, Signature>>();
  return (model, operation, limits) => {
    const known = signatures.get(model) ?? new Map<TextOperation, Signature>();
    signatures.set(model, known);
    if (!known.has(operation)) known.set(operation, signatureOf(operation.script, model, limits, options));
    return known.get(operation);
  };
}

export function describeCode(operation: CodeOperation): OperationDocument {
  const { description, readOnly, maxAge, input, output } = operation;
  return memoize(operation, 'document', () => ({
    description,
    readOnly: readOnly || undefined,
    maxAge,
    args: jsonSchemaOf(input, 'input'),
    result: jsonSchemaOf(output, 'output'),
  }));
}

function jsonSchemaOf(schema: StandardSchemaV1 | undefined, side: 'input' | 'output'): OperationDocument['args'] {
  const standard = schema?.['~standard'] as Partial<StandardJSONSchemaV1.Props> | undefined;
  try {
    return standard?.jsonSchema?.[side]({ target: 'draft-2020-12' });
  } catch {
    // JSON Schema has no form for it, as for a date or a transform.
    return undefined;
  }
}
