import { p } from '@mikro-orm/core';
import { LINKED, mark, markDetail, markPart, modelSetup, OWNED, table } from '../../access/define.js';
import { type AppSetup, type Json, trustedScript } from '../../support/index.js';

/* Each rule asks for a flag of its own in the context, so taking one flag away shows where the server tests that rule. */

const Spot = table('Spot', { city: p.string().nullable(), code: p.string().nullable() }, { embeddable: true });
const Shop: Json = table('Shop', {
  name: p.string().nullable(),
  margin: p.string().nullable(),
  pin: p.string().nullable(),
  slug: p.string().nullable(),
  note: p.string().nullable(),
  internal: p.string().nullable(),
  spot: () => p.embedded(Spot).nullable(),
  shelves: () => p.oneToMany(Shelf).mappedBy('shop'),
  tags: () => p.manyToMany(Tag).inversedBy('shops'),
  pets: () => p.oneToMany(Pet).mappedBy('shop'),
  vault: () => p.manyToOne(Vault).nullable(),
  brands: () => p.manyToMany(Brand).pivotEntity(() => Deal),
});
const Shelf: Json = table('Shelf', {
  label: p.string().nullable(),
  shop: () => p.manyToOne(Shop),
  boxes: () => p.oneToMany(Box).mappedBy('shelf'),
});
const Box: Json = table('Box', { size: p.string().nullable(), shelf: () => p.manyToOne(Shelf) });
const Tag: Json = table(
  'Tag',
  { code: p.string().primary(), text: p.string().nullable(), shops: () => p.manyToMany(Shop).mappedBy('tags') },
  { keyed: true },
);
const Pet: Json = table(
  'Pet',
  { kind: p.string(), name: p.string().nullable(), shop: () => p.manyToOne(Shop).nullable() },
  { abstract: true, discriminatorColumn: 'kind' },
);
const Cat = table('Cat', { lives: p.string().nullable() }, { extends: Pet, discriminatorValue: 'cat' });
const Dog = table('Dog', { trick: p.string().nullable() }, { extends: Pet, discriminatorValue: 'dog' });
const Brand = table('Brand', {});
const Deal: Json = table(
  'Deal',
  { shop: () => p.manyToOne(Shop).primary(), brand: () => p.manyToOne(Brand).primary() },
  { keyed: true },
);
const Vault = table('Vault', { gold: p.string().nullable() });

class Profit {
  resolve = (rows: Json[]): string[] => rows.map(() => 'a');
}

const WRITABLE = ['name', 'margin', 'pin', 'slug', 'spot', 'shelves', 'tags', 'pets', 'vault', 'brands'];

const MARKS = [
  mark(
    Shop,
    {
      margin: { access: { read: '$margin' } },
      pin: { access: { read: false, write: '$pin' } },
      slug: { access: { update: false } },
      spot: { access: { read: '$spot' } },
      shelves: { ...OWNED, access: { read: '$shelves', write: '$shelve' } },
      tags: { ...LINKED, access: { write: '$tag' } },
      pets: LINKED,
      vault: LINKED,
      brands: LINKED,
      profit: { computed: { type: 'string', needs: ['margin'], resolver: Profit } },
    },
    {
      expose: [...WRITABLE, 'note', 'profit'],
      writable: WRITABLE,
      access: {
        read: '$shop',
        create: '$open',
        update: (context: Json) => context.edit === true,
        delete: false,
        change: '$change',
      },
    },
  ),
  markPart(Spot, { code: { access: { read: '$code' } } }),
  markDetail(Shelf, { boxes: OWNED }, { access: { delete: '$unshelve' } }),
  markDetail(Box, {}, { writable: ['size'] }),
  mark(Tag, { shops: { ...LINKED, access: { read: '$tagged' } } }),
  mark(Pet, { shop: { ...LINKED, access: { write: '$adopt' } } }, { access: { read: '$pet', update: '$groom' } }),
  markPart(Cat, {}, { access: { read: '$cat', write: '$purr' } }),
  markPart(Dog),
  mark(Brand),
  mark(Deal, { shop: LINKED, brand: LINKED }, { access: { read: '$deal', create: '$sign', delete: '$quit' } }),
  mark(Vault, {}, { access: { create: true } }),
];

export const FLAGS = [
  ...new Set(['edit', 'others', ...(JSON.stringify(MARKS.map(withoutEntity)).match(/(?<=\$)\w+/g) ?? [])]),
];

function withoutEntity({ entity: _, ...marks }: Json): Json {
  return marks;
}

export const SHOPS: AppSetup = modelSetup(MARKS, {
  providers: [Profit],
  options: { access: { read: true, write: '$others' }, dryRun: true },
  seed: trustedScript(`
    create Brand [{}, {}];
    create Vault { gold: "a" };
    create Tag [{ code: "a", text: "a" }, { code: "b", text: "a" }];
    create Shop [{
      name: "a", margin: "a", pin: "a", slug: "a", note: "a", spot: { city: "a", code: "a" }, tags: ["a"], vault: 1, brands: [1],
      shelves: [{ label: "a", boxes: [{ size: "a" }] }, { label: "a" }]
    }, { name: "a" }];
    create Cat { name: "a", lives: "a", shop: 1 };
    create Dog { name: "a", trick: "a", shop: 1 };
    create Cat { name: "a" }`),
});
