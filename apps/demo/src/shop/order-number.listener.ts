import { LockMode } from '@mikro-orm/core';
import { Injectable } from '@nestjs/common';
import { WriteListener, type WriteEvent } from 'fatcoach';
import { Counter, ORDER_NUMBERS } from './counter.entity.js';
import { Order } from './order.entity.js';

@WriteListener(Order)
@Injectable()
export class OrderNumberListener {
  async beforeWrite({ changes, em }: WriteEvent): Promise<void> {
    const created = changes.filter(({ entity, action }) => entity === 'Order' && action === 'create');
    if (created.length === 0) return;
    // The lock lasts until the commit, so concurrent orders take turns.
    const lock = { lockMode: LockMode.PESSIMISTIC_WRITE, refresh: true } as const;
    const counter = await em.findOneOrFail(Counter, { name: ORDER_NUMBERS.name }, lock);
    for (const change of created) change.set({ number: counter.next++ });
  }
}
