import type { NamedOperation, OperationDocument, SchemaDocument } from '#checker';
import type { MaybePromise } from '../../request/maybe-promise.js';
import type { RequestState } from '../../request/state.js';
import { modelDocument } from '../model-document.js';
import { type TextOperation, unknownOperation } from '../parse.js';
import type { ServedModel } from '../served-model.js';
import type { AppLogic } from './app-logic.js';
import { authorizeCall } from './code-operations.js';
import { describeCode, describeText, exactSignatureIn, isOpenIfKnown } from './operation-documents.js';
import { missingContext } from './text-operations.js';
import { usabilityOf } from './usability.js';

/** The operations as one caller sees them, for the length of a request. */
export class OperationCatalog {
  private model?: MaybePromise<SchemaDocument>;

  constructor(
    private readonly served: ServedModel,
    private readonly logic: AppLogic,
    private readonly state: RequestState,
  ) {}

  /** Leaves out those that are sure to be refused, whatever their arguments. */
  async usable(): Promise<NamedOperation[]> {
    const found: NamedOperation[] = [];
    for (const [name, operation] of [...this.served.scripts.operations, ...this.logic.operations]) {
      if (!(await isOpenIfKnown(operation.access, this.state.caller))) continue;
      const document = 'run' in operation ? describeCode(operation) : await this.describeIfUsable(operation);
      if (document) found.push({ name, ...document });
    }
    return found;
  }

  /** Throws as a call would, where there is no such operation or its `access` is closed. */
  async named(name: string): Promise<NamedOperation> {
    const operation = this.logic.operations.get(name) ?? this.served.scripts.operations.get(name);
    if (!operation) throw unknownOperation();
    await authorizeCall(name, operation.access, this.state.caller);
    if ('run' in operation) return { name, ...describeCode(operation) };
    return { name, ...((await this.describeIfUsable(operation)) ?? describeText(operation, undefined)) };
  }

  private async describeIfUsable(operation: TextOperation): Promise<OperationDocument | undefined> {
    const { served, state } = this;
    if (missingContext(operation.uses, state).length > 0) return undefined;
    const { isUsable, ownSignature } = await served.plans.get(operation, state, {
      compile: (tracker) => usabilityOf(operation.script, served, tracker, state.limits),
      size: (usability) => JSON.stringify(usability).length,
    });
    if (!isUsable) return undefined;
    const model = await (this.model ??= modelDocument(served, state));
    return describeText(operation, ownSignature ?? exactSignatureIn(model, operation, state.limits));
  }
}
