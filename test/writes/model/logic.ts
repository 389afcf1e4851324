import { defineMarks } from 'fatcoach';
import { Basket, Item, Ware } from '../shop.js';

const OPEN = { read: true, write: true };

/** What `settle` and the writes' `apply` say of the model, said of the entities. */
export const LOGIC = [
  defineMarks(Basket, {
    access: { ...OPEN, change: '@old.wrap == null or wrap != null or count(items) <= 1' },
    invariants: [{ condition: 'sum(items.amount) <= 16', message: 'is too full' }],
  }),
  defineMarks(Item, {
    access: { change: 'not changed(@parent) or @old.amount <= 4' },
    invariants: [{ condition: 'count(Item, ware == ^.ware) <= 2', message: 'is in too many baskets', lock: 'ware' }],
  }),
  defineMarks(Ware, { access: { ...OPEN, change: 'stock <= @old.stock + 5' } }),
];
