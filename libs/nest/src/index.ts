export { FcModule } from './fc.module.js';
export type { FcAsyncOptions, FcOptions, FcOptionsFactory, FcSettings } from './fc.options.js';
export type { FcCallOptions, FcRunner } from './fc.runner.js';
export { FcService, getFcServiceToken, InjectFcService } from './fc.service.js';
export { FcModelsService, getFcModelsServiceToken } from './fc-models.service.js';
export { getInstruction } from './caller/execution-context.js';
export { Operation, type OperationOptions, WriteListener } from './logic/decorators.js';
export type { CommitEvent, OperationCall, WriteEvent } from './logic/events.js';
export type { Change, LinkChange, OperationDefinition } from '#engine';
export { FcConsoleController } from './http/console.controller.js';
export { FcController } from './http/fc.controller.js';

export {
  Access,
  CheckIf,
  Computed,
  defineMarks,
  DeriveFrom,
  Detail,
  Invariant,
  Linked,
  Master,
  Owned,
  rule,
} from '#engine';
export { IdempotencyRecord, ModelError, type IdempotencyOptions } from '#engine';
export { type LiveBus, type LiveOptions, redisBus } from '#engine';
export { RUNTIME_TABLES, RuntimeModelRecord } from '#engine';
export type { EntityDefinition, FieldDefinition, ModelChange, ModelDefinition, ModelOutcome } from '#engine';
export type {
  ClassMarks,
  ComputedOptions,
  EntityMarks,
  EntityOptions,
  InvariantMark,
  InvariantOptions,
  LinkedOptions,
  OwnedOptions,
  PropertyMarks,
} from '#engine';
export type { Action, BoundRule, EntityRules, Instruction, MemberRules, Rule } from '#engine';
export type { ComputedResolver, FunctionDefinition, TypeName } from '#engine';

export { FcError, type ErrorCode, type Issue, type Refusal } from '#language';
export type { Limits } from './fc.options.js';
export type { ConsoleExample, ConsoleOptions, ConsoleSignIn, ConsoleUser } from '#console';
export type { McpOptions } from '#mcp';
export type { OpenApiOptions } from '#openapi';
