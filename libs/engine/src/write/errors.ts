import type { Entity, Member, DataPlace } from '#checker';
import { type ErrorCode, FcError } from '#language';
import type { Instruction } from '../request/caller.js';
import type { Action } from '../request/rules.js';
import { idText } from './keys.js';

type Place = Partial<DataPlace>;
type Details = NonNullable<ConstructorParameters<typeof FcError>[2]>;

const LONGEST_ID = 80;

/** Where the data is a list or a tree, the refusal names the place in it, in its message and in `issues`. */
export function refusal(code: ErrorCode, message: string, place?: Place, more: Details = {}): FcError {
  const [text, details] = placed(message, place);
  return new FcError(code, text, { ...details, ...more });
}

/** The same words for a row that is missing and for one that the caller cannot read. */
export function notFound(entity: Entity, id: unknown, place?: Place): FcError {
  const which = id === undefined ? `such ${entity.name}` : `${entity.name} with @id ${idText(id).slice(0, LONGEST_ID)}`;
  return refusal('NOT_FOUND', `There is no ${which}`, place);
}

export function forbidden(entity: Entity, action: Action, place?: Place): FcError {
  return refusal(
    'FORBIDDEN',
    `You may not ${action} ${action === 'create' ? 'such a' : 'this'} ${entity.name}`,
    inner(place),
  );
}

export function refusedByGuard({ action, entity }: Instruction, place: Place): FcError {
  return refusal('FORBIDDEN', `You may not ${action} ${entity}`, inner(place));
}

/** Names no entity, since the caller may not be allowed to know of it. */
export function forbiddenCascade(place?: Place): FcError {
  return refusal('FORBIDDEN', 'The change would cascade to a row that you may not delete', inner(place));
}

/** `member` is the name that the caller used, since the rule may be on a property that they cannot see. */
export function forbiddenMember(member: Member, place?: Place): FcError {
  return refusal('FORBIDDEN', `You may not write ${member.entity.name}.${member.name}`, inner(place));
}

export function conflict(message: string, place?: Place, hint?: string): FcError {
  return refusal('CONFLICT', message, place, { hint });
}

/** The members of a key, for a message. */
export function namesOf(members: readonly Member[]): string {
  return members.map(({ name }) => `"${name}"`).join(' and ') || 'unique key';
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
    place: Place | undefined,
    cause: unknown,
  ) {
    const [text, details] = placed(message, inner(place));
    super('CONFLICT', text, { ...details, cause });
  }
}

function placed(message: string, { path, span }: Place = {}): [message: string, details: Details] {
  return path ? [`${message} (at "${path}").`, { span, issues: [{ path, message }] }] : [`${message}.`, { span }];
}

/** A refusal of the whole statement has no place. */
function inner(place?: Place): Place | undefined {
  return place?.path ? place : undefined;
}
