import type { FcError } from '#language';
import {
  conflicting,
  contended,
  errorFactory,
  type ErrorFactory,
  invalidValue,
  notAllowed,
  notEvaluable,
  outOfRange,
  refusedData,
  type RefusedValue,
  schemaChanged,
  SNAPSHOT_MARKER,
  stoppedByDatabase,
  tooComplex,
  tooLong,
  unreachable,
  type Violation,
} from '../../execute/errors.js';
import { type FailedWrite, failedWrite, statementOf } from '../../execute/failed-statement.js';
import type { DriftSign } from '../catalog.js';
import { violationKind } from '../common/violations.js';

const poolerLostStatement = errorFactory(
  'UNAVAILABLE',
  'The database connection did not keep a prepared statement.',
  'Behind a pooler in transaction mode, such as PgBouncer, set the option `preparedStatements: false`.',
);

/** By SQLSTATE, or else by its first two characters, which are its class. */
const ERRORS: Readonly<Record<string, ErrorFactory>> = {
  '08': unreachable,
  '0A': notEvaluable,
  '22': invalidValue,
  '22001': tooLong,
  '22003': outOfRange,
  '22008': outOfRange,
  '22015': outOfRange,
  '2201B': errorFactory('INVALID_VALUE', 'A regular expression is not valid.'),
  '22025': errorFactory('INVALID_VALUE', 'A "like" pattern ends in a backslash.', 'Write two to match a backslash.'),
  // A write explains the constraints that it breaks. These are for deferred ones, which fail only at the commit.
  '23': conflicting,
  '23502': refusedData,
  '23514': refusedData,
  '25006': unreachable, // The primary has become a replica.
  '25P03': stoppedByDatabase,
  '25P04': stoppedByDatabase,
  '26000': poolerLostStatement,
  '28': unreachable,
  '3D': unreachable,
  '3F': schemaChanged,
  '40': contended,
  '42501': notAllowed,
  '42703': schemaChanged,
  '42704': schemaChanged,
  '42725': notEvaluable,
  '42804': notEvaluable,
  '42846': notEvaluable,
  '42883': notEvaluable,
  '428C9': schemaChanged, // The column has become a generated one.
  '42P01': schemaChanged,
  '42P05': poolerLostStatement,
  '42P22': notEvaluable,
  '44': refusedData,
  '53': unreachable,
  '54': tooComplex,
  '55P03': stoppedByDatabase,
  '57': unreachable,
  '57014': stoppedByDatabase,
  '58': unreachable,
  P0: refusedData, // Raised by the app's triggers and functions.
};

/** Under a fixed snapshot: the row is locked, or its last locker has an id that no transaction has had yet. */
const LOCKER_UNKNOWN = ['55P03', '22023'];

/** What pg and its pool say, with no code, about a connection that is gone. */
const LOST_CONNECTION = /connection|not queryable|timeout|pool/i;

export function translateError(error: Error): FcError | undefined {
  const state = stateOf(error);
  // pg's own option `query_timeout`.
  if (error.message === 'Query read timeout') return stoppedByDatabase(error);
  if (state === undefined)
    return 'syscall' in error || LOST_CONNECTION.test(error.message) ? unreachable(error) : undefined;
  // The parser reports a statement nested beyond its stack as a syntax error.
  if (state === '42601' && error.message.includes('memory exhausted')) return tooComplex(error);
  if (isNotFinite(error)) return outOfRange(error);
  if (LOCKER_UNKNOWN.includes(state) && statementOf(error).includes(SNAPSHOT_MARKER)) return contended(error);
  return (ERRORS[state] ?? ERRORS[state.slice(0, 2)])?.(error);
}

export function driftSign(error: Error): DriftSign | undefined {
  const state = stateOf(error) ?? '';
  if (['42703', '42725', '42804', '42846', '42883', '428C9', '42P01'].includes(state)) return 'statement';
  if (state === '22P02' && 'file' in error && String(error.file).startsWith('json')) return 'json';
  return ['22003', '22007', '22008', '22P02', '23502'].includes(state) ? 'value' : undefined;
}

/** A serialization failure or a deadlock. */
export function isTransient(error: Error): boolean {
  return ['40001', '40P01'].includes(stateOf(error) ?? '');
}

/** How a statement fails when a migration has changed the types of its result or its parameters. */
export function isStalePlan(error: Error): boolean {
  return ['0A000', '42804', '42883'].includes(stateOf(error) ?? '') && !isNotFinite(error);
}

/** A cast of NaN or infinity to an integer, which has the state of a stale plan. Messages may be in any language. */
function isNotFinite(error: Error): boolean {
  return stateOf(error) === '0A000' && 'file' in error && error.file === 'numeric.c';
}

export function isTooLong(error: Error): boolean {
  return stateOf(error) === '22001';
}

export function isUnknownStatement(error: Error): boolean {
  return stateOf(error) === '26000';
}

export function endsConnection(error: Error): boolean {
  const state = stateOf(error);
  return state === undefined || state.startsWith('08') || state.startsWith('57P');
}

/** Only an error that the server sent has a severity; `code` alone may be the operating system's. */
function stateOf(error: Error): string | undefined {
  return 'severity' in error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** What pg adds to an error about a constraint. */
interface ConstraintError extends Error {
  readonly code?: string;
  readonly table?: string;
  readonly constraint?: string;
  readonly column?: string;
  readonly dataType?: string;
  readonly detail?: string;
  readonly where?: string;
}

/** An exclusion and `on delete restrict`, for which the ORM has no class. */
const UNCLASSIFIED: Readonly<Record<string, Violation['kind']>> = { '23P01': 'unique', '23001': 'referenced' };

/** Names stand in fields of their own or in quotes. The words around them follow `lc_messages`. */
export function violationIn(error: ConstraintError, deletes: boolean): Violation | undefined {
  const { code = '', constraint, column, dataType: domain, detail = '' } = error;
  // With a context, it is a statement in a trigger that failed.
  const write = error.where ? undefined : failedWrite(error);
  const kind =
    UNCLASSIFIED[code] ?? violationKind(error, leadsNowhere(error, write, deletes) ? 'missing' : 'referenced');
  // The error names the partition that the row was for, or the table under a view, and for a domain no table.
  const table = (kind !== 'referenced' && write?.table) || error.table;
  // The detail starts "Key (a, b)=(", and an index on an expression shows that expression.
  const key = /^[^(]*\((.*?)\)=\(/s.exec(detail)?.[1] ?? '';
  const columns = Array.from(key.matchAll(/"([^"]+)"|[\p{L}\p{N}_$]+/gu), ([word, quoted]) => quoted ?? word);
  return kind && { kind, table, constraint, domain, columns: column ? [column] : columns };
}

/** Both ends of a foreign key fail with one state, and name the table that holds the key. */
function leadsNowhere({ message, table }: ConstraintError, write: FailedWrite | undefined, deletes: boolean): boolean {
  if (message.includes('insert or update on table "')) return true;
  if (message.includes('update or delete on table "')) return false;
  return write ? write.verb === 'insert' || (write.verb === 'update' && write.table === table) : !deletes;
}

export function refusedValue(error: Error): RefusedValue | undefined {
  if (stateOf(error) !== '22P02') return undefined;
  // One line that ends in the placeholder, or in its value. A function's context has a statement too.
  const position = /^[^\n$]*\$(\d+)(?: = '.*')?$/s.exec('where' in error ? String(error.where) : '')?.[1];
  const type = /^invalid input syntax for type ([\w ]+):/.exec(error.message)?.[1];
  return {
    position: position ? Number(position) : undefined,
    text: /: ?(?:"(.*)"|»(.*)«|« ?(.*?) ?»)$/m
      .exec(error.message)
      ?.slice(1)
      .find((quoted) => quoted !== undefined),
    fault: type ? `must be a valid ${type}` : 'is not valid for the type of its column',
  };
}
