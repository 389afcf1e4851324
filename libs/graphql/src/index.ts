export { GraphqlEndpoint, type GraphqlParams, type GraphqlRequest } from './endpoint.js';
