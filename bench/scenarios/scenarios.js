const fatcoach = { contender: 'fatcoach', label: 'FatCoach' };
const sql = { contender: 'sql', label: 'Hand-written prepared statement' };
const zenstack = { contender: 'zenstack', label: 'ZenStack 3' };
const postgraphile = { contender: 'postgraphile', label: 'PostGraphile 5' };

const peers = [
  fatcoach,
  sql,
  { contender: 'drizzle', label: 'Drizzle, prepared' },
  postgraphile,
  { contender: 'orm', label: 'em.find' },
];

const graphql = [
  { contender: 'graphql', label: 'FatCoach, GraphQL' },
  { ...fatcoach, label: 'FatCoach, its own route' },
  postgraphile,
];

const growth = [
  { ...fatcoach, label: 'FatCoach, 10x data', data: '10x' },
  { ...fatcoach, label: 'FatCoach, 1x data' },
];

const intercepted = [fatcoach, sql].map((entry) => ({ ...entry, intercepted: true }));

const withSetting = (setting) => ({ orm: { driverOptions: { options: `-c ${setting}` } } });

/**
 * Each scenario sends one `request` to all its entries, and compares the first entry with the others.
 * `data` is '1x', and `connections` 16, unless they are given.
 */
export const SCENARIOS = {
  row: { group: 'peers', title: 'One row and a reference', request: 'row', entries: peers },
  tree: { group: 'peers', title: 'Tree of 111 rows', request: 'tree', entries: peers },
  list: { group: 'peers', title: 'List of 3,500 rows', request: 'list', entries: peers },
  'graphql-row': { group: 'graphql', title: 'One row and a reference', request: 'row', entries: graphql },
  'graphql-tree': { group: 'graphql', title: 'Tree of 111 rows', request: 'tree', entries: graphql },
  'graphql-list': { group: 'graphql', title: 'List of 3,500 rows', request: 'list', entries: graphql },
  page: {
    group: 'rules',
    title: 'Filtered, sorted page with aggregates, under a row rule',
    request: 'page',
    ruled: true,
    entries: [fatcoach, sql, zenstack],
  },
  'ruled-tree': {
    group: 'rules',
    title: 'The tree under a row rule',
    request: 'tree',
    ruled: true,
    entries: [fatcoach, sql, zenstack],
  },
  create: {
    group: 'writes',
    title: 'Creating an island of 10 rows',
    request: 'create',
    data: 'written',
    readBack: `select status, total, customer_id, quantity, price, state, product_id
      from sale join line on sale_id = sale.id where sale.id = $1 order by line.id`,
    entries: [fatcoach, { contender: 'orm', label: 'em.create and flush' }],
  },
  'tree-intercepted': { group: 'interceptors', title: 'Tree of 111 rows', request: 'tree', entries: intercepted },
  'list-intercepted': { group: 'interceptors', title: 'List of 3,500 rows', request: 'list', entries: intercepted },
  'row-in-step': {
    group: 'steps',
    title: 'One row, 16 connections',
    request: 'row',
    entries: [fatcoach, { ...sql, label: 'Hand-written, with the same waits', inStep: true }],
  },
  'row-alone': {
    group: 'steps',
    title: 'One row, one connection',
    request: 'row',
    connections: 1,
    entries: [fatcoach, sql],
  },
  'row-10x': { group: 'growth', title: 'One row and a reference', request: 'row', entries: growth },
  'tree-10x': { group: 'growth', title: 'Tree of 111 rows', request: 'tree', entries: growth },
  'cursor-10x': { group: 'growth', title: 'A cursor page, nine tenths down', request: 'cursor', entries: growth },
  parents: {
    group: 'shapes',
    title: '350 parents with 3,500 children in all',
    request: 'parents',
    entries: [fatcoach, sql],
  },
  shared: {
    group: 'shapes',
    title: '100 parents that share 5 costly children',
    request: 'shared',
    entries: [
      { ...fatcoach, label: "fetch: 'batch'", fetch: 'batch' },
      { ...fatcoach, label: 'The defaults' },
    ],
  },
  'row-batch': {
    group: 'shapes',
    title: 'One row and a reference',
    request: 'row',
    entries: [
      { ...fatcoach, label: "fetch: 'batch'", fetch: 'batch' },
      { ...fatcoach, label: 'The defaults' },
    ],
  },
  skewed: {
    group: 'shapes',
    title: 'A filter on skewed data',
    request: 'skewed',
    data: '10x',
    entries: [
      {
        ...fatcoach,
        label: 'plan_cache_mode = force_custom_plan',
        ...withSetting('plan_cache_mode=force_custom_plan'),
      },
      { ...fatcoach, label: 'The defaults' },
    ],
  },
  jit: {
    group: 'shapes',
    title: 'A tree of four levels, on tables without statistics',
    request: 'deep',
    data: 'stale',
    needsJit: true,
    entries: [
      { ...fatcoach, label: 'jit = off', ...withSetting('jit=off') },
      { ...fatcoach, label: 'jit = on', ...withSetting('jit=on') },
    ],
  },
  weekly: {
    group: 'reports',
    title: 'A year of weekly totals in a zone, over 150,000 rows',
    request: 'weekly',
    data: 'reports',
    // Each request keeps a core busy for long, so more would only queue past the end of a round.
    connections: 2,
    entries: [fatcoach, sql],
  },
  subtree: {
    group: 'reports',
    title: 'A subtree of 1,000 rows in a tree of 100,000',
    request: 'subtree',
    data: 'reports',
    entries: [fatcoach, sql],
  },
};
