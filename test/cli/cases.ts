type Verb = 'query' | 'create' | 'update' | 'delete' | 'upsert' | 'run';
type Case = [verb: Verb, text: string, result: string, args?: Record<string, unknown>];

const ID = `'@id': number`;
const JOB = `'@id': string`;
const DUE = '2024-07-01T00:00:00Z';

/** Texts about the workshop, each with the type of its result. They run in this order. */
export const CASES: Case[] = [
  [
    'query',
    'Owner { *, greeting }',
    `{ ${ID}; name: string; phone: string | null; address: { town: string | null; street: string | null } | null; greeting: string | null }[]`,
  ],
  [
    'query',
    'Job { * }',
    `{ ${JOB}; state: 'open' | 'done'; due: string; note: string | null; tags: string[] | null; extra: unknown }[]`,
  ],
  ['query', 'Job @id == ?id { parts, vehicle }', `{ ${JOB}; parts: number[]; vehicle: number } | null`, { id: 1 }],
  [
    'query',
    'Vehicle { owner { name }, by: owner.name }',
    `{ ${ID}; owner: { ${ID}; name: string } | null; by: string | null }[]`,
  ],
  [
    'query',
    'Part { @parent { @id }, job | note == "x" | { @id } }',
    `{ ${ID}; '@parent': { ${JOB} }; job: { ${JOB} } | null }[]`,
  ],
  ['query', 'Owner { address.town }', `{ ${ID}; address: { town: string | null } | null }[]`],
  [
    'query',
    'Vehicle { @type, ... on Car { doors }, ... on Van { load } }',
    `({ ${ID}; '@type': 'Car'; doors: number | null } | { ${ID}; '@type': 'Van'; load: number | null })[]`,
  ],
  [
    'query',
    'Job { n: count(parts), sum: sum(parts.price), top: max(parts.price), half: @id / 2, say: coalesce(note, "-"), late: due < now() }',
    `{ ${JOB}; n: number; sum: string; top: string | null; half: number; say: string; late: boolean }[]`,
  ],
  ['query', 'Part { more: price * ?f, n: @id * ?f }', `{ ${ID}; more: string; n: number }[]`, { f: 1.5 }],
  ['query', 'Part group { n: count(), mean: avg(price) }', '{ n: number; mean: number | null }'],
  ['query', 'Part group job { job { due }, top: max(price) }', `{ job: { ${JOB}; due: string }; top: string }[]`],
  [
    'query',
    'Job limit ?n after ?cursor with total, cursors { @id }',
    `{ items: { ${JOB} }[]; total: number; next: string | null; prev: string | null }`,
    { n: 1, cursor: null },
  ],
  ['query', 'Job | note == ?note or note in ?notes | { @id }', `{ ${JOB} }[]`, { note: null, notes: ['a', null] }],
  ['query', 'Job | ?name == null or vehicle.plate == ?name | { @id }', `{ ${JOB} }[]`, { name: null }],
  [
    'query',
    'Job | ?where | sort ?order { @id }',
    `{ ${JOB} }[]`,
    { where: { parts: { price: { $gt: 5 } } }, order: ['due desc'] },
  ],
  [
    'query',
    '@node @gid == ?g { ... on Part { price } }',
    `{ ${ID} } | { ${JOB} } | { ${ID}; price: string } | null`,
    { g: 'g1506172743a31' },
  ],
  [
    'create',
    'Job { due: ?due, vehicle: ?v, parts: [{ price: 1 }] }',
    `{ ${JOB}; parts: { ${ID} }[] }`,
    { due: DUE, v: 1 },
  ],
  [
    'create',
    'Job ?job',
    `{ ${JOB}; parts?: { ${ID} }[] }`,
    { job: { due: DUE, vehicle: { '@id': 1 }, parts: [{ price: '2.50' }] } },
  ],
  ['upsert', 'Owner by name ?owners', `{ ${ID} }[]`, { owners: [{ name: 'Ola', phone: '7' }] }],
  ['create', 'Owner { name: "Hidden too", phone: "4" } returning { name }', `{ ${ID}; name: string } | null`],
  [
    'update',
    'Job @id == 1 ?patch',
    `{ ${JOB} }`,
    { patch: { note: null, parts: { '@add': { price: 1 }, '@del': [2] } } },
  ],
  ['update', 'Job | state == ?s | { note: ?note }', '{ count: number }', { s: 'open', note: null }],
  ['upsert', 'Owner by name [{ name: ?name, phone: "5" }]', `{ ${ID} }[]`, { name: 'Wen' }],
  ['delete', 'Part | price > 10 | returning { price }', `{ ${ID}; price: string }[]`],
  [
    'run',
    'o = create Owner { name: ?name, phone: "6" } query Owner @id == ?o { name }',
    `[{ ${ID} }, { ${ID}; name: string } | null]`,
    { name: 'Xi' },
  ],
];

export function scriptOf([verb, text]: Case): string {
  return verb === 'run' ? text : `${verb} ${text}`;
}
