import { type GraphQLInputObjectType, type GraphQLInputType, GraphQLList, isNonNullType } from 'graphql';
import type { MemberDocument, RelationDocument } from '#checker';
import { descendants, embeddedFields, type NamedEntity, type NamedField } from './entities.js';
import { upperFirst } from './names.js';
import { byName, inputField, type InputFields, keyField, listOf, type Registry, required } from './registry.js';
import { IN_TREE } from './roles.js';
import { type Leaf, leafOf } from './scalars.js';

/** The data of an upsert is for a row that may or may not be there. */
export type Mode = 'create' | 'update' | 'upsert';

/** The data of a mutation of the entity itself, where a detail names its owner. */
export function dataOf(registry: Registry, entity: NamedEntity, mode: Mode): GraphQLInputObjectType {
  const fields = (): InputFields => memberFields(registry, entity, mode, true);
  return registry.input(entity, `${upperFirst(mode)}Input`, fields, extensionsFor(mode));
}

export function idTypeOf(registry: Registry, { rowId }: NamedEntity): Leaf {
  return leafOf(registry, rowId as NamedField);
}

/** A key of a patch counts as written even if its value is unchanged, which the language has only for text. */
function extensionsFor(mode: Mode): object {
  return mode === 'create' ? {} : IN_TREE;
}

/** The data of a detail inside that of its owner. */
function nestedData(registry: Registry, entity: NamedEntity, mode: 'create' | 'upsert'): GraphQLInputObjectType {
  const fields = (): InputFields => {
    const own = memberFields(registry, entity, mode, false);
    const subclasses = descendants(entity).filter(({ document }) => !document.abstract);
    if (subclasses.length === 0) return own;
    const names = entity.names.copy();
    const choices = subclasses.map((subclass) => ({ name: names.claim(`as${subclass.stem}`), subclass }));
    return {
      ...optional(own),
      ...byName(choices, ({ subclass }) =>
        inputField(nestedData(registry, subclass, mode), { kind: 'subclass', name: subclass.document.name }),
      ),
    };
  };
  return registry.input(entity, mode === 'create' ? 'NestedCreateInput' : 'NestedInput', fields, extensionsFor(mode));
}

function memberFields(registry: Registry, entity: NamedEntity, mode: Mode, withParent: boolean): InputFields {
  const isOpen = ({ document }: { document: MemberDocument }): boolean =>
    isWritten(document, mode) || (mode === 'upsert' && document.name === '@id');
  const references = entity.references.filter((each) => isOpen(each) && (withParent || !each.document.parent));
  return {
    ...valueFields(registry, entity.fields.filter(isOpen), mode),
    ...byName(references, ({ document }) => member(referenceType(registry, document, mode), document, mode)),
    ...byName(entity.collections.filter(isOpen), ({ document }) =>
      keyField(collectionType(registry, document, mode), document.name, document.description),
    ),
  };
}

function isWritten({ input, only, primary }: MemberDocument, mode: Mode): boolean {
  return input && (mode === 'upsert' || ((only ?? mode) === mode && !(primary && mode === 'update')));
}

function member(type: Parameters<typeof required>[0], document: MemberDocument, mode: Mode): InputFields[string] {
  const needed = mode === 'create' && !document.optional ? required(type) : type;
  return keyField(needed as GraphQLInputType, document.name, document.description);
}

function valueFields(registry: Registry, fields: readonly NamedField[], mode: Mode): InputFields {
  return byName(fields, (field) => {
    const isList = field.document.type === 'array';
    const inner = embeddedFields(field);
    if (!inner) {
      const leaf = leafOf(registry, field);
      return member(isList ? new GraphQLList(leaf) : leaf, field.document, mode);
    }
    // A list of embeddables is replaced, and one embeddable is patched.
    const innerMode = isList || mode === 'create' ? 'create' : 'update';
    const written = inner.filter(({ document }) => document.input);
    const innerFields = (): InputFields => valueFields(registry, written, innerMode);
    const type = registry.input(field, `${upperFirst(innerMode)}Input`, innerFields, extensionsFor(innerMode));
    return member(isList ? listOf(type) : type, field.document, mode);
  });
}

function referenceType(registry: Registry, relation: RelationDocument, mode: Mode): Leaf | GraphQLInputObjectType {
  const target = registry.target(relation);
  if (relation.type === 'linked') return idTypeOf(registry, target);
  return nestedData(registry, target, mode === 'create' ? 'create' : 'upsert');
}

function collectionType(registry: Registry, relation: RelationDocument, mode: Mode): GraphQLInputType {
  const target = registry.target(relation);
  const ids = listOf(idTypeOf(registry, target));
  const isOwned = relation.type === 'owned';
  const added = isOwned ? listOf(nestedData(registry, target, 'create')) : ids;
  if (mode === 'create') return added;
  const kept = isOwned ? listOf(nestedData(registry, target, 'upsert')) : ids;
  const fields = (): InputFields => ({
    replace: inputField(kept, { kind: 'replace' }, 'The whole new list. It cannot be combined with the others.'),
    add: inputField(added, { kind: 'operation', name: '@add' }),
    ...(isOwned && { set: inputField(kept, { kind: 'operation', name: '@set' }, 'Patches, each with its rowId.') }),
    del: inputField(ids, { kind: 'operation', name: '@del' }),
  });
  return registry.input(target, isOwned ? 'ListInput' : 'LinksInput', fields, IN_TREE);
}

function optional(fields: InputFields): InputFields {
  const entries = Object.entries(fields).map(([name, { type, ...rest }]) => [
    name,
    { ...rest, type: isNonNullType(type) ? type.ofType : type },
  ]);
  return Object.fromEntries(entries) as InputFields;
}
