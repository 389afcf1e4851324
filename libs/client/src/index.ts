export { createClient, type Client, type ExportOptions } from './client.js';
export type { EntityClient, Written } from './entity-client.js';
export type { CreateData, Edited, EntityName, Id, SortKey, UpdateData, Where } from './entity-types.js';
export { FcClientError, type ErrorCode, type ErrorLocation, type Issue, type Refusal } from './error.js';
export type * from './generated.js';
export type { Page, PagesOptions } from './pages.js';
export type { QueryBuilder, Row } from './query-builder.js';
export type { ArgsOf, ResultOf } from './signatures.js';
export type { ClientOptions, HeaderValues, RequestOptions } from './transport.js';
