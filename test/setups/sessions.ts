import type { Options } from '@mikro-orm/core';
import { CompiledQuery } from 'kysely';

interface Connection {
  executeQuery(query: CompiledQuery): Promise<unknown>;
}

/** A hook for `onCreateConnection` or `onReserveConnection`. */
export function running(sql: string): Options['onCreateConnection'] {
  return async (connection) => void (await (connection as Connection).executeQuery(CompiledQuery.raw(sql)));
}

/** Gives each of the app's sessions these settings of PostgreSQL's, as its configuration file would. */
export function postgresSettings(...settings: string[]): Partial<Options> {
  return { driverOptions: { options: settings.map((each) => `-c ${each.replaceAll(' ', '\\ ')}`).join(' ') } };
}
