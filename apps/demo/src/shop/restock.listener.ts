import { Injectable } from '@nestjs/common';
import { WriteListener, type Change, type WriteEvent } from 'fatcoach';
import { Order } from './order.entity.js';
import { demandOf, returnStock } from './stock.js';

/** Returns what the checkout reserved, whichever request cancels the order. */
@WriteListener(Order)
@Injectable()
export class RestockListener {
  async afterWrite({ changes, trusted }: WriteEvent): Promise<void> {
    const orders = changes.filter(releasesStock).map(({ id }) => id);
    if (orders.length === 0) return;
    for (const demand of await demandOf(trusted, orders)) await returnStock(trusted, demand);
  }
}

function releasesStock({ before, after }: Change): boolean {
  return after?.status === 'cancelled' && (before?.status === 'placed' || before?.status === 'paid');
}
