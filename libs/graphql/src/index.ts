export { GraphqlEndpoint, type GraphqlParams, type GraphqlRequest, type Refusal } from './endpoint.js';
