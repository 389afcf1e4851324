import {
  CheckConstraintViolationException,
  ForeignKeyConstraintViolationException,
  NotNullConstraintViolationException,
  UniqueConstraintViolationException,
} from '@mikro-orm/core';

/** A broken constraint, as far as the database's error tells. This is the only file that knows a driver's wording. */
export interface Violation {
  /** `missing`: a foreign key leads nowhere. `referenced`: a deleted row is still referred to. */
  readonly kind: 'unique' | 'missing' | 'referenced' | 'null' | 'check';
  readonly table?: string;
  readonly constraint?: string;
  readonly columns: readonly string[];
}

/** What PostgreSQL adds to an error. */
interface PostgresFields {
  readonly code?: string;
  readonly table?: string;
  readonly constraint?: string;
  readonly column?: string;
  readonly detail?: string;
}

const EXCLUSION_VIOLATION = '23P01';
const RESTRICT_VIOLATION = '23001';

export function violationIn(error: unknown): Violation | undefined {
  if (!(error instanceof Error)) return undefined;
  const { code, table, constraint, column, detail } = error as PostgresFields;
  const kind = kindOf(error, code);
  // The detail starts "Key (a, b)=(", and an index on an expression shows that expression.
  const key = /^[^(]*\((.*?)\)=\(/s.exec(detail ?? '')?.[1] ?? '';
  const columns = Array.from(key.matchAll(/"([^"]+)"|[\p{L}\p{N}_$]+/gu), ([word, quoted]) => quoted ?? word);
  return kind && { kind, table, constraint, columns: column ? [column] : columns };
}

function kindOf(error: Error, code: string | undefined): Violation['kind'] | undefined {
  if (error instanceof UniqueConstraintViolationException || code === EXCLUSION_VIOLATION) return 'unique';
  if (error instanceof NotNullConstraintViolationException) return 'null';
  if (error instanceof CheckConstraintViolationException) return 'check';
  if (code === RESTRICT_VIOLATION) return 'referenced';
  if (!(error instanceof ForeignKeyConstraintViolationException)) return undefined;
  return /insert or update on table "/.test(error.message) ? 'missing' : 'referenced';
}
