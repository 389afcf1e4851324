import {
  CheckConstraintViolationException,
  ForeignKeyConstraintViolationException,
  NotNullConstraintViolationException,
  UniqueConstraintViolationException,
} from '@mikro-orm/core';
import type { Violation } from '../../execute/errors.js';

/** The kind of constraint, by the ORM's class for the error. The ORM does not say which end of a foreign key broke it. */
export function violationKind(error: Error, foreignKey: 'missing' | 'referenced'): Violation['kind'] | undefined {
  if (error instanceof UniqueConstraintViolationException) return 'unique';
  if (error instanceof NotNullConstraintViolationException) return 'null';
  if (error instanceof CheckConstraintViolationException) return 'check';
  return error instanceof ForeignKeyConstraintViolationException ? foreignKey : undefined;
}
