import {
  modelFromDocument,
  type EntityDocument,
  type FieldDocument,
  type RelationDocument,
  type TypeDocument,
} from '#checker';

type Members = Partial<Pick<EntityDocument, 'type' | 'base'>> & {
  readonly fields?: readonly FieldDocument[];
  readonly refs?: readonly RelationDocument[];
  readonly cols?: readonly RelationDocument[];
};

function field(name: string, valueType: TypeDocument, traits: Partial<FieldDocument> = {}): FieldDocument {
  return { name, type: valueType.kind, valueType, input: true, optional: true, ...traits };
}

function link(name: string, ref: string, traits: Partial<RelationDocument> = {}): RelationDocument {
  return { name, ref, type: 'linked', input: true, optional: true, ...traits };
}

function byName<T extends { readonly name: string }>(items: readonly T[] = []): Record<string, T> {
  return Object.fromEntries(items.map((item) => [item.name, item]));
}

function entity(name: string, { type = 'master', base, fields, refs, cols }: Members): EntityDocument {
  const members = { fields: byName(fields), refs: byName(refs), cols: byName(cols) };
  return { name, type, base, id: { kind: 'integer' }, uniqueKeys: [], ...members };
}

const product: Members = {
  fields: [
    field('price', { kind: 'decimal' }),
    field('limit', { kind: 'integer' }),
    field('shelf life', { kind: 'integer' }, { nullable: true }),
    field('manual', { kind: 'text' }, { lazy: true }),
  ],
  refs: [link('successor', 'Product')],
  cols: [link('lines', 'Line', { inverse: 'product' })],
};

/** The model of the console's unit tests. */
export const shop = modelFromDocument({
  version: 1,
  masters: ['Order', 'Product', 'Book'],
  functions: [],
  all: byName([
    entity('Order', {
      fields: [
        field('status', { kind: 'enum', members: ['open', 'paid'] }),
        field('placedAt', { kind: 'datetime' }, { input: false }),
        field('address', { kind: 'embeddable', fields: byName([field('city', { kind: 'text' })]) }),
      ],
      cols: [link('lines', 'Line', { type: 'owned', inverse: 'order' })],
    }),
    entity('Line', {
      type: 'detail',
      fields: [field('quantity', { kind: 'integer' })],
      refs: [
        link('order', 'Order', { parent: true, inverse: 'lines' }),
        link('product', 'Product', { inverse: 'lines' }),
      ],
    }),
    entity('Product', product),
    entity('Book', { ...product, base: 'Product' }),
  ]),
});
