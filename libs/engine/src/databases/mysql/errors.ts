import type { FcError } from '#language';
import {
  conflicting,
  contended,
  type ErrorFactory,
  invalidValue,
  notAllowed,
  notEvaluable,
  outOfRange,
  refusedData,
  schemaChanged,
  stoppedByDatabase,
  tooComplex,
  tooLong,
  unreachable,
  type Violation,
} from '../../execute/errors.js';
import { failedWrite } from '../../execute/failed-statement.js';
import type { DriftSign } from '../catalog.js';
import { violationKind } from '../common/violations.js';

/** What mysql2 adds to an error. */
interface MySqlError extends Error {
  readonly code?: string;
  readonly errno?: number;
  /** Only an error that the server sent has this. */
  readonly sqlState?: string;
  readonly sqlMessage?: string;
  readonly sql?: string;
}

/** The code of our own error for an answer that is not JSON. */
export const NOT_JSON = 'FC_NOT_JSON';

const DEADLOCK = 1213;
const CHANGED_SINCE_READ = 1020;
const LEADS_NOWHERE = [1216, 1452];

/** A text met a column of another character set or collation. */
const MIXED_TEXTS = [1267, 1270, 1271, 3854, 3988];

/** By the error's number. MySQL's own start at 3000, and MariaDB's lie from 1900 to 1999 and from 4000. */
const BY_NUMBER: readonly (readonly [numbers: readonly number[], ErrorFactory])[] = [
  [[CHANGED_SINCE_READ], contended],
  [[1205, 1317, 1969, 3024], stoppedByDatabase],
  [[1054, 1146, 1356, 1615, 1906, 3105], schemaChanged],
  [[1142, 1143, 1370], notAllowed],
  [[1267, 1270, 1271, 1305, 1191, 4078], notEvaluable],
  [[1038, 1114, 1116, 1117, 1118, 1153, 1390, 1436, 1473, 3698, 3699], tooComplex],
  [[1048, 1364, 1644, 3819, 4025], refusedData],
  [[1265, 1366, 3140, 3141, 3854, 3988], invalidValue],
  [[1021, 1037, 1040, 1041, 1044, 1049, 1203, 1226, 1290, 1461, 1792, 1836, 1927, 4031], unreachable],
];

/** By SQLSTATE, or else by its first two characters, which are its class. */
const BY_STATE: Readonly<Record<string, ErrorFactory>> = {
  '08': unreachable,
  '22': invalidValue,
  '22001': tooLong,
  '22003': outOfRange,
  '23': conflicting,
  '28': unreachable,
  '40': contended,
};

/** What mysql2 says of a connection that is gone. */
const LOST_CONNECTION = /connection|pool is closed|timeout/i;

export function translateError(error: MySqlError): FcError | undefined {
  const { errno = 0, sqlState, message } = error;
  if (error.code === NOT_JSON) return schemaChanged(error);
  if (sqlState === undefined)
    return 'syscall' in error || LOST_CONNECTION.test(message) ? unreachable(error) : undefined;
  // The parser reports a statement nested beyond its stack as a syntax error.
  if (message.startsWith('memory exhausted')) return tooComplex(error);
  // An update of several rows sets a column to a `case` of the new values and the stored one.
  if (mixesTexts(error) && error.sql?.startsWith('update ')) return invalidValue(error);
  const factory = BY_NUMBER.find(([numbers]) => numbers.includes(errno))?.[1];
  return (factory ?? BY_STATE[sqlState] ?? BY_STATE[sqlState.slice(0, 2)])?.(error);
}

export function driftSign({ code, errno = 0 }: MySqlError): DriftSign | undefined {
  if ([1054, 1146, 1906, 3105, 3146, 4078, 4079].includes(errno)) return 'statement';
  if (code === NOT_JSON || errno === 3141) return 'json';
  return [1264, 1265, 1292, 1364, 1366, 3140].includes(errno) ? 'value' : undefined;
}

export function mixesTexts({ errno = 0 }: MySqlError): boolean {
  return MIXED_TEXTS.includes(errno);
}

/** The character set that could not hold a text, as the message names it or one of its collations. */
export function refusedCharacterSet(error: MySqlError): string | undefined {
  if (!mixesTexts(error)) return undefined;
  const names = Array.from(
    error.message.matchAll(/\b[a-z][a-z\d]+(?=_\w*(?:ci|cs|bin)\b)|(?<= to )[a-z\d]+$/g),
    ([name]) => name,
  );
  return names.find((name) => name !== 'utf8mb4');
}

export function isTransient({ errno }: MySqlError): boolean {
  return errno === DEADLOCK || errno === CHANGED_SINCE_READ;
}

/** The message names a key or a column, and the statement names the table. The words around them follow `lc_messages`. */
export function violationIn(error: MySqlError): Violation | undefined {
  const { errno = 0, sqlMessage = '' } = error;
  const kind = violationKind(error, LEADS_NOWHERE.includes(errno) ? 'missing' : 'referenced');
  if (!kind) return undefined;
  const table = failedWrite(error)?.table;
  // A duplicate's value comes first, and may hold anything.
  const last = /'(?:[^'.]+\.)?([^']+)'[^']*$/.exec(sqlMessage)?.[1];
  if (kind === 'unique') return { kind, table, constraint: last, columns: [] };
  const first = /(?<![a-z])[`']([^`']+)/.exec(sqlMessage)?.[1];
  if (kind === 'null') return { kind, table, columns: first ? [first] : [] };
  if (kind === 'check') return { kind, table, constraint: first, columns: [] };
  const [, constraint, columns] = /CONSTRAINT `([^`]+)` FOREIGN KEY \(`(.*?)`\)/.exec(sqlMessage) ?? [];
  return { kind, table, constraint, columns: columns?.split('`, `') ?? [] };
}
