import type { AbstractHttpAdapter } from '@nestjs/core';
import { FcError } from '#language';
import { toHttpException } from './http-exception.js';
import { notJson } from './read-request.js';

interface ParserError extends Error {
  readonly statusCode?: number;
  readonly type?: string;
  readonly code?: string;
}

interface FastifyRoute {
  readonly url: string;
  errorHandler?: (error: ParserError) => void;
}

interface Fastify {
  addHook(name: 'onRoute', hook: (route: FastifyRoute) => void): unknown;
}

/** The `type` of an error from Express's parsers, or the `code` of one from Fastify's or from zlib. */
const PARSER_ERROR = /^(entity|encoding|charset|parameters|querystring)\.|^(FST_ERR_CTP|Z|ERR__ERROR)_/;

/**
 * The app's body parser fails before any controller is reached. On our routes, this gives its error a code and passes
 * it on to the app's exception filters.
 */
export function mapBodyParserErrors(adapter: AbstractHttpAdapter, isOwnRoute: (url: string) => boolean): void {
  if (adapter.getType() === 'fastify') {
    adapter.getInstance<Fastify>().addHook('onRoute', (route) => {
      if (!isOwnRoute(route.url)) return;
      route.errorHandler = (error) => {
        throw toFcException(error);
      };
    });
  } else {
    // Express recognizes an error handler by its four parameters.
    adapter.use((error: ParserError, request: { path: string }, _response: unknown, next: (error: Error) => void) =>
      next(isOwnRoute(request.path) ? toFcException(error) : error),
    );
  }
}

function toFcException(cause: ParserError): Error {
  if (!PARSER_ERROR.test(cause.type ?? cause.code ?? '')) return cause;
  switch (cause.statusCode) {
    case 400:
      return toHttpException(new FcError('BAD_REQUEST', 'The body is not valid JSON.', { cause }));
    case 413:
      return toHttpException(tooLarge(cause));
    case 415:
      return toHttpException(notJson(cause));
    default:
      return cause;
  }
}

function tooLarge(cause: ParserError): FcError {
  return new FcError('LIMIT_EXCEEDED', "The body is larger than the server's body limit.", {
    hint: "Send less at once, or raise the limit with app.useBodyParser('json', { limit }) (on Fastify, bodyLimit).",
    cause,
  });
}
