import { STATUS_CODES } from 'node:http';
import {
  BadRequestException,
  ConflictException,
  ForbiddenException,
  GatewayTimeoutException,
  NotFoundException,
  ServiceUnavailableException,
  type HttpException,
} from '@nestjs/common';
import type { ErrorCode, FcError } from '#language';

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

export function toHttpException(cause: FcError): HttpException {
  const { code: errorCode, message, hint, location, issues, statement } = cause;
  const [statusCode, Exception] = HTTP_ERRORS[errorCode];
  const body = { statusCode, error: STATUS_CODES[statusCode], errorCode, message, hint, location, issues, statement };
  return Object.assign(new Exception(body, { cause }), { errorCode });
}
