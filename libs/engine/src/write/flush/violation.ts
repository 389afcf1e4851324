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

/** What the drivers add to an error: pg the first five, mysql2 the last two. */
interface DriverError extends Error {
  readonly code?: string;
  readonly table?: string;
  readonly constraint?: string;
  readonly column?: string;
  readonly detail?: string;
  readonly sql?: string;
  readonly sqlMessage?: string;
}

type ViolationSubject = Omit<Violation, 'kind'>;

const EXCLUSION_VIOLATION = '23P01';
const RESTRICT_VIOLATION = '23001';

/** `deletes` is whether the write deletes rows. */
export function violationIn(error: unknown, deletes: boolean): Violation | undefined {
  if (!(error instanceof Error)) return undefined;
  const kind = kindOf(error, deletes);
  return kind && { kind, ...(inMySql(error) ?? inSqlite(error) ?? inPostgres(error)) };
}

function kindOf(error: DriverError, deletes: boolean): Violation['kind'] | undefined {
  if (error instanceof UniqueConstraintViolationException || error.code === EXCLUSION_VIOLATION) return 'unique';
  if (error instanceof NotNullConstraintViolationException) return 'null';
  if (error instanceof CheckConstraintViolationException) return 'check';
  if (error.code === RESTRICT_VIOLATION) return 'referenced';
  if (!(error instanceof ForeignKeyConstraintViolationException)) return undefined;
  // SQLite does not say which it was.
  if (error.message.startsWith('FOREIGN KEY constraint failed')) return deletes ? 'referenced' : 'missing';
  return /insert or update on table "|^Cannot add or update a child row/.test(error.message) ? 'missing' : 'referenced';
}

function inPostgres({ table, constraint, column, detail }: DriverError): ViolationSubject {
  // The detail starts "Key (a, b)=(", and an index on an expression shows that expression.
  const key = /^[^(]*\((.*?)\)=\(/s.exec(detail ?? '')?.[1] ?? '';
  const columns = Array.from(key.matchAll(/"([^"]+)"|[\p{L}\p{N}_$]+/gu), ([word, quoted]) => quoted ?? word);
  return { table, constraint, columns: column ? [column] : columns };
}

/** "UNIQUE constraint failed: t.a, t.b". A check, or an index on an expression, is named without its table. */
function inSqlite({ message }: DriverError): ViolationSubject | undefined {
  const [, kind, subject] = /^(UNIQUE|NOT NULL|CHECK) constraint failed: (.*)/s.exec(message) ?? [];
  if (subject === undefined) return undefined;
  const index = /^index '(.*)'$/.exec(subject)?.[1];
  if (kind === 'CHECK' || index) return { constraint: index ?? subject, columns: [] };
  const names = subject.split(', ').map((name) => name.split('.'));
  return { table: names[0]?.[0], columns: names.map(([, column = '']) => column) };
}

/** The message names a key or a column, and the statement names the table. */
function inMySql({ sql = '', sqlMessage }: DriverError): ViolationSubject | undefined {
  if (sqlMessage === undefined) return undefined;
  const table = /^(?:insert(?: ignore)? into|update|delete from) (?:`[^`]+`\.)?`([^`]+)`/.exec(sql)?.[1];
  // A duplicate's value comes first, and may hold anything.
  const key = /^Duplicate entry .* for key '(?:[^'.]+\.)?([^']+)'$/s.exec(sqlMessage)?.[1];
  if (key) return { table, constraint: key, columns: [] };
  const constraint = /constraint [`']([^`']+)/i.exec(sqlMessage)?.[1];
  const columns = /^(?:Column|Field) '([^']+)'|FOREIGN KEY \(`(.*?)`\)/.exec(sqlMessage);
  return { table, constraint, columns: (columns?.[1] ?? columns?.[2])?.split('`, `') ?? [] };
}
