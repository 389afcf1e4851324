export { FcError, type ErrorCode, type ErrorDetails, type Issue } from './error.js';
export { DEFAULT_LIMITS, limitExceeded, type Limits } from './limits.js';
export { locate, type Location, type Span } from './span.js';
export type * as syntax from './syntax/index.js';
