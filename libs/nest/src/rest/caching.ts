import { createHash } from 'node:crypto';
import { cacheControl } from '#openapi';
import type { HttpRequest } from '../http/platform.js';
import type { ReplyResponse } from '../http/reply.js';

export type CachedResponse = ReplyResponse & { getHeader(name: string): unknown };

/** Until there is an answer. A shared cache may keep a 404 or a 405 that says nothing, and they too depend on the caller. */
export function forbidCaching(response: CachedResponse): void {
  response.header('Cache-Control', 'no-store');
}

/**
 * Lets the caller's own cache keep the answer, and gives the status: 304 if it has this one already.
 * The tag is weak, since an interceptor or compression may still change the bytes.
 */
export function allowCaching(request: HttpRequest, response: CachedResponse, body: string, maxAge?: number): number {
  const tag = `"${createHash('sha256').update(body).digest('base64url')}"`;
  response.header('ETag', `W/${tag}`);
  response.header('Cache-Control', cacheControl(maxAge));
  // CORS may have set it already.
  response.header('Vary', [response.getHeader('Vary') ?? [], 'Authorization', 'Cookie'].flat().join(', '));

  const known = request.headers['if-none-match']?.split(',').map((each) => each.trim().replace(/^W\//, '')) ?? [];
  return known.includes(tag) || known.includes('*') ? 304 : 200;
}
