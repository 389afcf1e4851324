import { defineEntity, p } from '@mikro-orm/core';

const Payment = defineEntity({
  name: 'Payment',
  properties: {
    id: p.integer().primary(),
    paidAt: p.datetime(),
    amount: p.decimal().precision(10).scale(2),
    payer: p.text(),
    memo: p.text(),
  },
});

const Folder = defineEntity({
  name: 'Folder',
  properties: {
    id: p.integer().primary(),
    name: p.text(),
    parent: () => p.manyToOne(Folder).nullable(),
    children: () => p.oneToMany(Folder).mappedBy('parent'),
  },
});

export const entities = [Payment, Folder];

export function marks() {
  const linked = { relation: 'linked' };
  return [
    { entity: Payment, role: 'master' },
    { entity: Folder, role: 'master', properties: { parent: linked, children: linked } },
  ];
}
