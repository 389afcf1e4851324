import type { EntityDocument, FieldDocument, RelationDocument, SchemaDocument } from '#checker';
import { Names, toName, upperFirst } from './names.js';

/** An entity of the caller's view, with its names in GraphQL. */
export interface NamedEntity {
  readonly document: EntityDocument;
  readonly typeName: string;
  /** What the names of its other types and of its root fields are made from. */
  readonly stem: string;
  readonly base?: NamedEntity;
  readonly subclasses: NamedEntity[];
  /** The key, which is also the first of `fields`. */
  readonly rowId?: NamedField;
  readonly fields: readonly NamedField[];
  readonly references: readonly NamedRelation[];
  readonly collections: readonly NamedCollection[];
  readonly names: Names;
}

export interface NamedField {
  readonly name: string;
  readonly document: FieldDocument;
  /** The name of its own type, if it is an enum or an embeddable. */
  readonly stem: string;
}

export interface NamedRelation {
  readonly name: string;
  readonly document: RelationDocument;
}

export interface NamedCollection extends NamedRelation {
  readonly connection: string;
  readonly aggregate: string;
}

const RESERVED = ['id', 'rowId', 'and', 'or', 'not'];

export function nameEntities({ all }: SchemaDocument, typeNames: Names): Map<string, NamedEntity> {
  // GraphQL has no type without fields.
  const documents = Object.values(all).filter(
    ({ id, fields, refs }) => id !== undefined || Object.values(fields).some(hasValue) || Object.keys(refs).length > 0,
  );
  const claimed = typeNames.claimAll(documents.map(({ name }) => name));
  const entities = new Map<string, NamedEntity>();
  const named = (document: EntityDocument): NamedEntity => {
    const known = entities.get(document.name);
    if (known) return known;
    const base = document.base && claimed.has(document.base) ? named(all[document.base] as EntityDocument) : undefined;
    const entity = nameEntity(document, claimed.get(document.name) as string, base);
    base?.subclasses.push(entity);
    entities.set(document.name, entity);
    return entity;
  };
  documents.forEach(named);
  return entities;
}

/** An inherited member keeps the names that it has in the base. */
function nameEntity(document: EntityDocument, typeName: string, base?: NamedEntity): NamedEntity {
  const stem = toName(document.name);
  const names = base?.names.copy() ?? new Names(RESERVED);
  const own = <Part extends 'fields' | 'refs' | 'cols'>(part: Part): EntityDocument[Part][string][] =>
    Object.keys(document[part])
      .filter((name) => !base || !Object.hasOwn(base.document[part], name))
      .map((name) => document[part][name] as EntityDocument[Part][string]);
  const fields = own('fields').filter((field) => field !== keyCalledId(document) && hasValue(field));
  const [references, collections] = [own('refs'), own('cols')];
  const claimed = names.claimAll([...fields, ...references, ...collections].map(({ name }) => name));
  const nameOf = ({ name }: { name: string }): string => claimed.get(name) as string;
  const rowId = base?.rowId ?? rowIdOf(document, stem);
  return {
    document,
    typeName,
    stem,
    base,
    subclasses: [],
    rowId,
    names,
    fields: [
      ...(base?.fields ?? (rowId ? [rowId] : [])),
      ...fields.map((field) => namedField(field, nameOf(field), stem)),
    ],
    references: [...(base?.references ?? []), ...references.map((each) => ({ name: nameOf(each), document: each }))],
    collections: [
      ...(base?.collections ?? []),
      ...collections.map((each) => ({
        name: nameOf(each),
        document: each,
        connection: names.claim(`${toName(each.name)}Connection`),
        aggregate: names.claim(`${toName(each.name)}Aggregate`),
      })),
    ],
  };
}

function keyCalledId({ id, fields }: EntityDocument): FieldDocument | undefined {
  return fields.id?.primary && id?.kind !== 'tuple' ? fields.id : undefined;
}

function rowIdOf(entity: EntityDocument, stem: string): NamedField | undefined {
  const { id: valueType, idInput = false } = entity;
  if (!valueType) return undefined;
  const { input = idInput, optional = idInput || undefined, description } = keyCalledId(entity) ?? {};
  const key = { name: '@id', type: valueType.kind, valueType, primary: true, only: 'create' } as const;
  return namedField({ ...key, input, optional, description }, 'rowId', stem);
}

function namedField(document: FieldDocument, name: string, owner: string): NamedField {
  return { name, document, stem: owner + upperFirst(name) };
}

/** The fields of an embeddable, or of a list of them. Any other field has none. */
export function embeddedFields({ document, stem }: Pick<NamedField, 'document' | 'stem'>): NamedField[] | undefined {
  const { valueType, polymorphic } = document;
  const type = valueType.kind === 'array' ? valueType.item : valueType;
  if (type.kind !== 'embeddable') return undefined;
  const fields = Object.values(type.fields).filter((field) => !field.computed && hasValue(field));
  const claimed = new Names().claimAll(fields.map(({ name }) => name));
  // A value has the fields of only one of the classes.
  const loose = polymorphic && ({ nullable: true, optional: true } as const);
  return fields.map((field) => namedField({ ...field, ...loose }, claimed.get(field.name) as string, stem));
}

function hasValue(document: FieldDocument): boolean {
  return embeddedFields({ document, stem: '' })?.length !== 0;
}

/** Whether a filter, a sort or an aggregate may use it. */
export function isUsable({ document }: NamedField): boolean {
  return !document.computed && document.serializer?.raw !== false;
}

/** The entity and its bases, nearest first. */
export function lineage(entity: NamedEntity): NamedEntity[] {
  return entity.base ? [entity, ...lineage(entity.base)] : [entity];
}

export function descendants({ subclasses }: NamedEntity): NamedEntity[] {
  return subclasses.flatMap((each) => [each, ...descendants(each)]);
}
