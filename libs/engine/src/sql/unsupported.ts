import { FcError } from '#language';

/** Refuses what the language has and this database does not. `what` completes "cannot". */
export function unsupported(what: string, hint?: string): never {
  throw new FcError('INVALID_QUERY', `This server's database cannot ${what}.`, { hint });
}
