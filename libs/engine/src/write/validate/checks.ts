import { DriverException } from '@mikro-orm/core';
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { FcError } from '#language';
import type { Check, FieldMapping } from '../../schema/schema.js';

const NOT_VALID = 'is not valid';

/** What each `@CheckIf` of a property has against a value. */
export async function failedChecks(checks: FieldMapping['checks'], value: unknown): Promise<string[]> {
  const reasons: string[] = [];
  for (const { check, message } of checks) {
    const objections = await objectionsOf(check, value);
    reasons.push(...(message !== undefined && objections.length > 0 ? [message] : objections));
  }
  return reasons;
}

/** An error that the app's code threw on purpose, or that is not about the value. */
export function passesThrough(error: unknown): boolean {
  const isHttpException = typeof (error as { getStatus?: unknown } | null)?.getStatus === 'function';
  return isHttpException || error instanceof FcError || error instanceof DriverException;
}

async function objectionsOf(check: Check, value: unknown): Promise<string[]> {
  try {
    // Some schemas are functions too.
    if (!('~standard' in check)) return (await check(value as never)) ? [] : [NOT_VALID];
    const { issues } = await check['~standard'].validate(value);
    return issues ? [issues.map(describe).join('; ') || NOT_VALID] : [];
  } catch (error) {
    if (passesThrough(error)) throw error;
    // A check that trips over a value of a shape it did not expect has not accepted it.
    return [NOT_VALID];
  }
}

function describe({ message, path = [] }: StandardSchemaV1.Issue): string {
  const keys = path.map((step) => String(typeof step === 'object' ? step.key : step));
  return keys.length > 0 ? `${message} (at ${keys.join('.')})` : message;
}
