const VARIATIONS = 500;
const ZONES = ['Europe/Berlin', 'America/New_York', 'Australia/Sydney', 'Asia/Kolkata', 'America/Santiago'];

/** The same spread of arguments for every contender. */
const varied = (make) => (context) => Array.from({ length: VARIATIONS }, (_, n) => make(n, context));
const spread = (n, count) => 1 + ((n * 7919) % count);

/** For each request, a function from `{ scale, post }` to the arguments that it is sent with, in turn. */
export const ARGUMENTS = {
  row: varied((n, { scale }) => ({ id: spread(n, 3500 * scale) })),
  tree: varied((n, { scale }) => {
    const id = spread(n, 100 * scale);
    return { id, region: id % 5 };
  }),
  list: varied((n, { scale }) => ({ shelf: n % scale, weight: n % 20 })),
  page: varied((n) => ({ below: String(500 + n), region: n % 5 })),
  create: varied((n) => ({
    sale: {
      status: 'paid',
      total: `${n}.50`,
      customer: spread(n, 100),
      lines: Array.from({ length: 9 }, (_, index) => ({
        quantity: index + 1,
        price: '9.99',
        state: 'sent',
        product: spread(n + index, 3500),
      })),
    },
  })),
  deep: varied((n) => ({ id: spread(n, 1000) })),
  parents: varied((n) => ({ after: n })),
  shared: varied((n) => ({ after: n })),
  // Each connection first sees only the common value, as it would in life, and settles on a plan for that.
  skewed: varied((n) => ({ state: n >= 250 ? 'held' : 'sent' })),
  weekly: varied((n) => {
    const year = 2019 + (n % 6);
    return { zone: ZONES[n % ZONES.length], from: `${year}-01-01`, to: `${year}-12-31` };
  }),
  subtree: varied((n) => ({ id: 1 + spread(n, 100) })),

  /** Nine tenths of the way down the table. */
  async cursor({ scale, post }) {
    const code = 'Line sort price limit 20 offset ?offset with cursors { quantity, price }';
    const cursors = [];
    for (let n = 0; n < 20; n++) {
      const page = await post({ code, args: { offset: 9000 * scale + 20 * n } });
      cursors.push({ cursor: page.next });
    }
    return cursors;
  },
};
