import type { Entity, Member, DataPlace } from '#checker';
import { FcError } from '#language';
import type { Action } from '../request/rules.js';
import { idText } from './keys.js';

const LONGEST_ID = 80;

/** The same words for a row that is missing and for one that the caller cannot read. */
export function notFound(entity: Entity, id: unknown, place?: Partial<DataPlace>): FcError {
  const which = id === undefined ? `such ${entity.name}` : `${entity.name} with @id ${idText(id).slice(0, LONGEST_ID)}`;
  return new FcError('NOT_FOUND', `There is no ${which}${at(place)}.`, { span: place?.span });
}

export function forbidden(entity: Entity, action: Action): FcError {
  return new FcError('FORBIDDEN', `You may not ${action} ${action === 'create' ? 'such a' : 'this'} ${entity.name}.`);
}

/** Names no entity, since the caller may not be allowed to know of it. */
export function forbiddenCascade(): FcError {
  return new FcError('FORBIDDEN', 'The change would cascade to a row that you may not delete.');
}

/** `member` is the name that the caller used, since the rule may be on a property that they cannot see. */
export function forbiddenMember(member: Member): FcError {
  return new FcError('FORBIDDEN', `You may not write ${member.entity.name}.${member.name}.`);
}

export function conflict(message: string, place?: Partial<DataPlace>, hint?: string): FcError {
  return new FcError('CONFLICT', `${message}${at(place)}.`, { span: place?.span, hint });
}

export function unsendableKey(entity: Entity): FcError {
  return new FcError(
    'INVALID_QUERY',
    `This database driver cannot change a row of ${entity.name}, whose key is bytes.`,
    {
      hint: "On the server, map the key with MikroORM's BlobType, or use @mikro-orm/sqlite.",
    },
  );
}

/** A unique key was taken. `members` are those of the key, as far as the database's error tells. */
export class DuplicateKey extends FcError {
  constructor(
    message: string,
    readonly members: readonly Member[],
    cause: unknown,
  ) {
    super('CONFLICT', message, { cause });
  }
}

function at(place: Partial<DataPlace> | undefined): string {
  return place?.path ? ` (at "${place.path}")` : '';
}
