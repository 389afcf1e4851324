import type { ErrorBody, TestApp } from '../support/index.js';

/** The first column of each row. */
export async function column(app: Pick<TestApp, 'sql'>, sql: string): Promise<unknown[]> {
  return (await app.sql(sql)).map((row) => Object.values(row)[0]);
}

/** Each row as a list of its values. */
export async function rows(app: Pick<TestApp, 'sql'>, sql: string): Promise<unknown[][]> {
  return (await app.sql(sql)).map((row) => Object.values(row));
}

export async function count(app: Pick<TestApp, 'sql'>, from: string): Promise<number> {
  return Number((await column(app, `select count(*) from ${from}`))[0]);
}

export async function codeOf(refusal: Promise<ErrorBody>): Promise<string> {
  return (await refusal).errorCode;
}

/** The sorted paths of an `INVALID_VALUE`; any other refusal as it is, for the failed test to show. */
export async function faultsOf(refusal: Promise<ErrorBody>): Promise<unknown> {
  const body = await refusal;
  return body.errorCode === 'INVALID_VALUE' ? body.issues?.map(({ path }) => path).sort() : body;
}
