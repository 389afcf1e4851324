import type { Api } from '#openapi';
import type { FcOptions } from '../fc.options.js';
import { HTTP_ERRORS } from '../http/http-exception.js';

/** The text of an operation is checked at start-up, so it has no error of syntax. */
const CODES = Object.entries(HTTP_ERRORS).filter(([code]) => code !== 'SYNTAX_ERROR');

const ERRORS = new Map(
  CODES.map(([, [status]]) => [status, CODES.filter(([, [other]]) => other === status).map(([code]) => code)]),
);

export function apiOf({ idempotency }: FcOptions): Api {
  return { errors: ERRORS, idempotency: Boolean(idempotency) };
}
