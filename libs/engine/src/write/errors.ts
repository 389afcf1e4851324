import { type DataPlace, type Entity, forbid, type Member, type Refused } from '#checker';
import { type ErrorCode, FcError } from '#language';
import type { Action, EntityAction } from '../request/rules.js';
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

/** What refused a write of a row, where it was not the rule of its entity on the row as it was. */
export type Cause = Pick<Refused, 'phase' | 'by'>;

export function forbidden(entity: Entity, action: EntityAction, place?: Place, cause?: Cause): FcError {
  const what =
    action === 'change'
      ? `change this ${entity.name} in that way`
      : `${action} ${action === 'create' ? 'such a' : 'this'} ${entity.name}`;
  return forbidAt(`You may not ${what}`, { entity, action, ...cause }, place);
}

export function refusedByGuard(entity: Entity, action: Action, place: Place): FcError {
  return forbidAt(`You may not ${action} ${entity.name}`, { entity, action, by: 'guard' }, place);
}

/** Its message names no entity, since the caller may not be allowed to know of it. */
export function forbiddenCascade(refused: Refused, place?: Place): FcError {
  return forbidAt('The change would cascade to a row that you may not delete', refused, place);
}

/** `named` is the name that the caller used, since the rule may be on a property that they cannot see. */
export function forbiddenMember(named: Member, refused: Refused, place?: Place): FcError {
  return forbidAt(`You may not write ${named.entity.name}.${named.name}`, refused, place);
}

function forbidAt(message: string, refused: Refused, place?: Place): FcError {
  const [text, details] = placed(message, inner(place));
  return forbid(text, refused, details);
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

/** For a new row that is not found under its key. Nothing could be tested on it, or told of it. */
export const KEY_ALTERED = 'has a key that its column pads, rounds or trims. Give the key as it is stored';
