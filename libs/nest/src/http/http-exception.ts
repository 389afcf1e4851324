import { STATUS_CODES } from 'node:http';
import {
  BadRequestException,
  ConflictException,
  ForbiddenException,
  GatewayTimeoutException,
  NotFoundException,
  ServiceUnavailableException,
  HttpException,
  Logger,
} from '@nestjs/common';
import { type ErrorCode, FcError } from '#language';

type ExceptionClass = new (body: object, options: { cause: unknown }) => HttpException;

/** Nest's own classes, so that an app's `@Catch(NotFoundException)` sees ours too. */
export const HTTP_ERRORS: Record<ErrorCode, readonly [status: number, type: ExceptionClass]> = {
  BAD_REQUEST: [400, BadRequestException],
  SYNTAX_ERROR: [400, BadRequestException],
  UNKNOWN_NAME: [400, BadRequestException],
  INVALID_QUERY: [400, BadRequestException],
  MISSING_ARGUMENT: [400, BadRequestException],
  INVALID_VALUE: [400, BadRequestException],
  LIMIT_EXCEEDED: [400, BadRequestException],
  FORBIDDEN: [403, ForbiddenException],
  NOT_FOUND: [404, NotFoundException],
  CONFLICT: [409, ConflictException],
  UNAVAILABLE: [503, ServiceUnavailableException],
  TIMEOUT: [504, GatewayTimeoutException],
};

const causes = new WeakMap<object, FcError>();

/** The errors of requests that no rule restricted, which may name what the outer caller cannot see. */
export const trustedErrors = new WeakSet<FcError>();
const FAULTS_OF_TEXT: readonly ErrorCode[] = ['SYNTAX_ERROR', 'UNKNOWN_NAME', 'INVALID_QUERY'];

export function toHttpException(cause: FcError, mayExplain = false): HttpException {
  const { code: errorCode, message, hint, location, issues, statement } = cause;
  const [statusCode, Exception] = HTTP_ERRORS[errorCode];
  const body = { statusCode, error: STATUS_CODES[statusCode], errorCode, message, hint, location, issues, statement };
  const refusal = mayExplain && cause.showsRefusal ? { refusal: cause.refusal } : {};
  const exception = Object.assign(new Exception({ ...body, ...refusal }, { cause }), { errorCode });
  causes.set(exception, cause);
  return exception;
}

/** What Nest would answer, for an error that is sent inside an answer or a stream, and so reaches no exception filter. */
export function errorBodyOf(error: unknown): object {
  const exception = error instanceof FcError ? toHttpException(error, true) : error;
  if (exception instanceof HttpException) {
    const body = exception.getResponse();
    return { statusCode: exception.getStatus(), ...(typeof body === 'object' ? body : { message: body }) };
  }
  new Logger('FcModule').error(error);
  return { statusCode: 500, message: 'Internal server error' };
}

/**
 * A request that a listener or an operation made has failed, and so fails the one around it. The place in its text is
 * dropped, since that text is not the caller's. Any other error stays as it is.
 */
export function asOuterError(error: unknown): unknown {
  const inner = causes.get(error as object);
  if (!inner) return error;
  const { code, message, hint, issues, refusal } = inner;
  if (!trustedErrors.has(inner)) return Object.assign(new FcError(code, message, { hint, issues }), { refusal });
  if (FAULTS_OF_TEXT.includes(code))
    return new Error(`The app made an invalid request through "trusted": ${message} ${hint ?? ''}`.trim(), {
      cause: inner,
    });
  return new FcError(code, message, { issues });
}
