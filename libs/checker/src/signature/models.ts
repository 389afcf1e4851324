import type { FieldDocument, SchemaDocument } from '../document/document.js';
import { modelFromDocument } from '../document/model-from-document.js';
import type { Entity, Field, Member, Model } from '../model/model.js';

/** What one schema document says about the types of requests and answers. */
export interface Models {
  /** As it is read: what a rule can hide is nullable. */
  readonly read: Model;
  /** As it is written: only what is nullable in the database takes null. */
  readonly stored: Model;
  /** The one action in which clients may write the member, or the field of an embeddable, where there is just one. */
  only(entity: Entity, member: Member): 'create' | 'update' | undefined;
}

const known = new WeakMap<SchemaDocument, Models>();

/** Built once for each document, which must not change afterwards. */
export function modelsOf(document: SchemaDocument): Models {
  const models = known.get(document) ?? build(document);
  known.set(document, models);
  return models;
}

function build(document: SchemaDocument): Models {
  const unmasked = JSON.stringify(document.all, (key, value: unknown) =>
    key === 'masked' && value === true ? undefined : value,
  );
  const read = modelFromDocument(document);
  const stored = modelFromDocument({ ...document, all: JSON.parse(unmasked) as SchemaDocument['all'] });
  const embedded = new Map<Member, FieldDocument>(
    [...read.entities.values(), ...stored.entities.values()].flatMap(({ name, members }) =>
      [...members.values()].flatMap((member) => embeddedIn(member, document.all[name]?.fields[member.name])),
    ),
  );
  return {
    read,
    stored,
    only(entity, member) {
      if (embedded.has(member)) return embedded.get(member)?.only;
      const group = member.kind === 'field' ? 'fields' : member.many ? 'cols' : 'refs';
      return document.all[entity.name]?.[group][member.name]?.only;
    },
  };
}

/** The fields of an embeddable at any depth, each with its description. */
function embeddedIn(holder: Member, described: FieldDocument | undefined): [Field, FieldDocument][] {
  const type = described?.valueType;
  if (holder.kind !== 'field' || holder.type.kind !== 'embeddable' || type?.kind !== 'embeddable') return [];
  return [...holder.type.fields.values()].flatMap((field) => {
    const inner = type.fields[field.name];
    return inner ? [[field, inner], ...embeddedIn(field, inner)] : [];
  });
}
