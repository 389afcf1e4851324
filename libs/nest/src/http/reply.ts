import { type HttpResponse, rawResponse, sendJson } from './platform.js';

export interface Reply {
  readonly status: number;
  /** The media type, if not `application/json`. */
  readonly type?: string;
  readonly json: string;
}

export type ReplyResponse = HttpResponse & { status(code: number): unknown };

export function send(response: ReplyResponse, { status, type, json }: Reply): void {
  response.status(status);
  sendJson(response, json, type);
}

/**
 * Sends the reply once the app's interceptors are done, so that they can still set headers. What they return is
 * dropped, since the client of a standard protocol could not read a wrapped body. An error of theirs is sent as usual.
 */
export function sendAfterInterceptors(response: ReplyResponse, reply: Reply): void {
  const original = response.send;
  response.send = (body): unknown => {
    response.send = original;
    if (rawResponse(response).statusCode >= 400) return response.send(body);
    send(response, reply);
    return response;
  };
}
