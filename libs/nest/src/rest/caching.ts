import { createHash } from 'node:crypto';
import { cacheControl } from '#openapi';
import type { HttpRequest, HttpResponse } from '../http/platform.js';

export type CachedResponse = HttpResponse & { getHeader(name: string): unknown; status(code: number): unknown };

/**
 * Lets the caller's own cache keep the answer, and sets the status 304 if it has this one already.
 * The tag is weak, since an interceptor or compression may still change the bytes.
 */
export function allowCaching(request: HttpRequest, response: CachedResponse, body: string, maxAge?: number): void {
  const tag = `"${createHash('sha256').update(body).digest('base64url')}"`;
  response.header('ETag', `W/${tag}`);
  response.header('Cache-Control', cacheControl(maxAge));
  // CORS may have set it already.
  response.header('Vary', [response.getHeader('Vary') ?? [], 'Authorization', 'Cookie'].flat().join(', '));

  const known = request.headers['if-none-match']?.split(',').map((each) => each.trim().replace(/^W\//, '')) ?? [];
  if (known.includes(tag) || known.includes('*')) response.status(304);
}
