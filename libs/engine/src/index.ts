export { currentManager } from './compat/entity-manager.js';
export { incompatible } from './compat/libraries.js';
export { databaseOf } from './databases/index.js';
export { buildSchema, type SchemaOptions } from './schema/build-schema.js';
export type { FunctionDefinition } from './schema/functions.js';
export * from './schema/marks/decorators.js';
export * from './schema/marks/marks.js';
export { ModelError } from './schema/model-error.js';
export type { Schema } from './schema/schema.js';
export type { TypeName } from './schema/types/type-names.js';
export { rule } from './request/rules.js';
export type { Action, BoundRule, EntityRules, MemberRules, Rule } from './request/rules.js';
export { JsonResult } from './request/json-result.js';
export type { Cancellation, Delivery } from './execute/session.js';
export type { Caller, ComputedResolver, Instruction } from './request/caller.js';
export type { Args } from './request/state.js';
export type { EngineRequest, RequestSource } from './pipeline/request.js';
export type { DefaultAccess } from './access/policy.js';
export { Engine } from './engine.js';
export type { CallerView } from './pipeline/model-document.js';
export type { EngineOptions } from './pipeline/options.js';
export { IdempotencyRecord } from './pipeline/idempotency.js';
export type { IdempotencyOptions } from './idempotency/idempotently.js';
export type { EntityDefinition, FieldDefinition, ModelChange, ModelDefinition } from './runtime/definition.js';
export { RUNTIME_TABLES } from './runtime/names.js';
export type { ModelOutcome, RuntimeModels } from './runtime/runtime-models.js';
export { RuntimeModelRecord } from './runtime/store/model-record.js';
export type { Change, LinkChange, ListenerMethod } from './request/changes.js';
export { toJsonData } from './request/json-form.js';
export type {
  AppLogic,
  CodeOperation,
  Invocation,
  Listener,
  ListenerTarget,
  OperationOptions,
} from './pipeline/logic/app-logic.js';
export { isMaxAge } from './pipeline/logic/app-logic.js';
export { isOpenIfKnown } from './pipeline/logic/operation-documents.js';
export type { OperationDefinition } from './pipeline/logic/text-operations.js';
export type { ExportSink } from './pipeline/export/file.js';
export { type ExportFormat, isExportFormat } from './pipeline/export/formats.js';
export { type AuditFinding, auditEngine, type EngineAudit, type ExposedOperation } from './audit-engine.js';
export { type ExposedEntity, type ExposedProperty, guardName } from './audit/exposed-model.js';
export { type Allowed, allowedBy, type Requirement } from './audit/requirements.js';
export { sourcesOf } from './audit/source.js';
export { withoutConnections } from './compat/without-connections.js';
export type { LiveBus } from './execute/bus.js';
export { redisBus, type RedisClient } from './live/bus/redis-bus.js';
export type { LiveConnection, LiveEvent, LiveQuery, LiveRequest } from './live/stream/events.js';
export type { LiveOptions } from './pipeline/options.js';
