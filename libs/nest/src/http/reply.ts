import { type HttpResponse, rawResponse, sendJson } from '../http/platform.js';
import type { MediaType } from './read-params.js';

export interface Reply {
  readonly status: number;
  readonly type: MediaType;
  readonly json: string;
}

export type GraphqlResponse = HttpResponse & { status(code: number): unknown };

export function send(response: GraphqlResponse, { status, type, json }: Reply): void {
  response.status(status);
  sendJson(response, json, type);
}

/**
 * Sends the reply once the app's interceptors are done, so that they can still set headers. What they return is
 * dropped, since a GraphQL client could not read a wrapped body. An error of theirs is sent as usual.
 */
export function sendAfterInterceptors(response: GraphqlResponse, reply: Reply): void {
  const original = response.send;
  response.send = (body): unknown => {
    response.send = original;
    if (rawResponse(response).statusCode >= 400) return response.send(body);
    send(response, reply);
    return response;
  };
}
