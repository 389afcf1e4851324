import { type ErrorDetails, FcError, type Refusal } from '#language';
import type { Entity, Member } from '../model/model.js';

/** What was asked for, and refused. */
export interface Refused extends Pick<Refusal, 'by'> {
  readonly entity: Entity;
  readonly member?: Member;
  /** `write` is the rule of a property that holds for every action. */
  readonly action: 'read' | 'create' | 'update' | 'delete' | 'change' | 'write';
  readonly phase?: Refusal['phase'];
}

/** Kept beside the errors, so that one that is logged or serialized does not bring the whole model along. */
const subjects = new WeakMap<FcError, Refused>();

/** A `FORBIDDEN` that knows what it is about, so that the rule behind it can be named. */
export function forbid(message: string, refused: Refused, details?: ErrorDetails): FcError {
  const error = new FcError('FORBIDDEN', message, details);
  subjects.set(error, refused);
  return error;
}

export function refusedBy(error: FcError): Refused | undefined {
  return subjects.get(error);
}
