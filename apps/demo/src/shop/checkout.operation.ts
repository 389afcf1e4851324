import { Injectable } from '@nestjs/common';
import { FcError, Operation, type OperationCall } from 'fatcoach';
import { z } from 'zod';
import { isSignedIn } from '../auth/viewer.js';
import { demandOf, takeStock } from './stock.js';

const input = z.object({ order: z.int() });
const output = z.object({ number: z.int(), total: z.string() });

type Receipt = z.infer<typeof output>;

@Operation('checkout', {
  description: 'Places an open order and reserves its stock.',
  input,
  output,
  access: isSignedIn,
})
@Injectable()
export class CheckoutOperation {
  async run({ args, fc, trusted }: OperationCall<z.infer<typeof input>>): Promise<Receipt> {
    // Under the caller's rules, so that the order is their own.
    const order = await fc.query<object | null>('Order @id == ?order { @id }', args);
    if (!order) throw new FcError('NOT_FOUND', 'There is no such order.');

    // This locks the order: its lines now stay as they are, and a second checkout finds it placed.
    const [receipt] = await trusted.update<Receipt[]>(
      `Order | @id == ?order and status == "open" | { status: "placed" }
      returning { number, total: sum(lines, unitPrice * quantity) }`,
      args,
    );
    if (!receipt) throw new FcError('CONFLICT', 'Only an open order can be checked out.');

    const short: string[] = [];
    for (const demand of await demandOf(trusted, [args.order])) {
      if (!(await takeStock(trusted, demand))) short.push(demand.product.name);
    }
    // Throwing undoes all of the above.
    if (short.length > 0) throw new FcError('CONFLICT', `Not enough in stock: ${short.join(', ')}.`);
    return { number: receipt.number, total: receipt.total };
  }
}
