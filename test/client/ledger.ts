import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import { Master, type FcOptions } from 'fatcoach';
import type { AppSetup } from '../support/index.js';

@Master()
@Entity()
class Booking {
  @PrimaryKey() id!: number;
  @Property() account!: string;
  @Property({ type: 'date' }) day!: string;
  @Property({ type: 'decimal', precision: 10, scale: 2, nullable: true }) amount?: string;
}

export const BOOKINGS = 20_000;
export const MARKUP = '<img src=x onerror="document.title=1">';

/** The first four, then enough others that an export of all has begun before it passes a limit. */
const ROWS = `
  insert into booking (account, day, amount) values
    ('Rent, office', '2024-01-01', -50), ('Sales', '2024-02-01', 100.25), ('${MARKUP}', '2024-03-01', null),
    ('Sales', '2024-04-01', 49.75);
  insert into booking (account, day, amount)
  with recursive numbers (n) as (select 5 union all select n + 1 from numbers where n < ${BOOKINGS})
  select 'Account ' || (n % 250), '2025-01-01', n from numbers`;

export function ledgerSetup(options: FcOptions): AppSetup {
  return { entities: [Booking], options: { access: true, ...options }, seed: ROWS };
}
