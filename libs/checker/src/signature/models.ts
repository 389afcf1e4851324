import type { SchemaDocument } from '../document/document.js';
import { modelFromDocument } from '../document/model-from-document.js';
import type { Entity, Member, Model } from '../model/model.js';

/** What one schema document says about the types of requests and answers. */
export interface Models {
  /** As it is read: what a rule can hide is nullable. */
  readonly read: Model;
  /** As it is written: only what is nullable in the database takes null. */
  readonly stored: Model;
  /** The one action in which clients may write the member, where there is just one. */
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
  return {
    read: modelFromDocument(document),
    stored: modelFromDocument({ ...document, all: JSON.parse(unmasked) as SchemaDocument['all'] }),
    only(entity, member) {
      const group = member.kind === 'field' ? 'fields' : member.many ? 'cols' : 'refs';
      return document.all[entity.name]?.[group][member.name]?.only;
    },
  };
}
