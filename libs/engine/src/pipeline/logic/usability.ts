import {
  type CheckedWrite,
  Checker,
  checkWrite,
  concreteClasses,
  describeModel,
  type DocumentView,
  type Entity,
  family,
  type Member,
  type Model,
  type SchemaDocument,
  signatureOf,
} from '#checker';
import { FcError, type Limits, type syntax } from '#language';
import { CallerPolicy } from '../../access/caller-policy.js';
import { documentView } from '../../access/document-view.js';
import type { Tracker } from '../../cache/dependencies.js';
import type { ServedModel } from '../served-model.js';
import type { Signature } from './operation-documents.js';

export interface Usability {
  /** False where the caller's rules refuse the script, whatever its arguments and the rows. */
  readonly isUsable: boolean;
  /** Set where it writes what the caller cannot read, such as a password, which their schema document lacks. */
  readonly ownSignature?: Signature;
}

interface Write extends Pick<CheckedWrite, 'verb' | 'entity'> {
  /** Those that its text sets. */
  readonly members: readonly Member[];
}

const ACTIONS = { create: ['create'], update: ['update'], delete: ['delete'], upsert: ['create', 'update'] } as const;

export function usabilityOf(script: syntax.Script, served: ServedModel, tracker: Tracker, limits: Limits): Usability {
  const { schema, policy } = served;
  const view = documentView(served, tracker);
  const writes = writesOf(script, schema.model, view, limits);
  const rules = new CallerPolicy(schema, policy, tracker).lenient;
  if (!writes?.every((write) => mayBeAllowed(write, view, rules))) return { isUsable: false };

  const members = new Set(writes.flatMap((write) => write.members));
  const details = [...members].flatMap((each) =>
    each.kind === 'relation' && each.role === 'owned' ? each.target : [],
  );
  const written = [...writes.filter(({ verb }) => verb === 'create').map(({ entity }) => entity), ...details];
  const unread = written.flatMap(family).filter((each) => !view.entity(each) && view.may?.(each)?.create !== false);
  if (unread.length === 0 && [...members].every((each) => view.member(each))) return { isUsable: true };
  const document = widenedDocument(schema.model, view, rules, { entities: new Set(unread), members });
  return { isUsable: true, ownSignature: signatureOf(script, document, limits, { exact: true }) };
}

/** A write asks for each member that its text names, whether the caller can read it or not. */
class RecordingChecker extends Checker {
  readonly named = new Set<Member>();

  override member(entity: Entity, name: syntax.Name): Member {
    const member = super.member(entity, name);
    this.named.add(member);
    return member;
  }
}

/** Undefined where the script reads what the caller may not. */
function writesOf(script: syntax.Script, model: Model, view: DocumentView, limits: Limits): Write[] | undefined {
  try {
    return script.statements.flatMap((statement) => {
      const checker = new RecordingChecker({ model, limits, audience: 'client', view, fragments: script.fragments });
      if (statement.kind === 'query') {
        checker.query(statement);
        return [];
      }
      const { verb, entity, by } = checkWrite(statement, checker);
      return { verb, entity, members: [...checker.named].filter((member) => !by.includes(member)) };
    });
  } catch (error) {
    if (error instanceof FcError) return undefined;
    throw error;
  }
}

function mayBeAllowed({ verb, entity, members }: Write, view: DocumentView, rules: CallerPolicy): boolean {
  const allows = (each: Entity): boolean => ACTIONS[verb].some((action) => view.may?.(each)?.[action] !== false);
  // Any write may create a detail.
  const actionsOn = (member: Member): readonly ('create' | 'update')[] =>
    verb !== 'delete' && entity.members.get(member.name) === member ? ACTIONS[verb] : ACTIONS.upsert;
  const maySet = (member: Member): boolean =>
    member.primary || actionsOn(member).some((action) => rules.decideMember(member, action) !== false);
  return concreteClasses(entity).some(allows) && members.every(maySet);
}

/** The caller's document, with the members that a text sets, and entities that they may create but cannot read. */
function widenedDocument(
  model: Model,
  view: DocumentView,
  rules: CallerPolicy,
  { entities, members }: { readonly entities: Set<Entity>; readonly members: Set<Member> },
): SchemaDocument {
  const shows = (member: Member): boolean =>
    view.entity(member.entity)
      ? member.kind === 'field' || view.entity(member.target)
      : rules.decideMember(member, 'create') !== false;
  const document = describeModel(model, {
    ...view,
    entity: (entity) => view.entity(entity) || entities.has(entity),
    member: (member) => members.has(member) || (view.member(member) && shows(member)),
  });
  // `*` leaves out a lazy field, as it does one that the caller cannot read.
  for (const member of [...members].filter((each) => !view.member(each))) {
    for (const { name } of family(member.entity))
      Object.assign(document.all[name]?.fields[member.name] ?? {}, { lazy: true });
  }
  return document;
}
