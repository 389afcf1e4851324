export { openApiDocument, type OpenApiOptions } from './document.js';
export { type Api, cacheControl } from './path-item.js';
export { readQueryString } from './query-string.js';
export { type StandaloneOperation, standaloneOperations } from './version-3.0.js';
