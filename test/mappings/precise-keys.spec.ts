import { expect } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { encodeGid } from '#checker';
import { LINKED, mark, markDetail, modelSetup, OWNED, serve, table } from '../access/define.js';
import { byEngine, onlyOn, useApp, type Json } from '../support/index.js';
import { column } from '../writes/results.js';

const { describe, it } = onlyOn(['postgresql', 'mysql', 'mariadb'], 'SQLite has no microseconds');

/** The first three lie in one millisecond. */
const FRACTIONS = ['123', '123456', '123789', '500001'];
const instant = (fraction: string) => `2025-05-05T10:00:00.${fraction}Z`;
const literal = (fraction: string) => `'2025-05-05 10:00:00.${fraction}${byEngine('+00', { mysql: '' })}'`;

onlyOn('postgresql', 'only it returns what an insert has generated').it(
  'a key that the database fills with now() is answered with its digits',
  async () => {
    const Note = table('Note', { event: () => p.manyToOne(Event) });
    const at = p.datetime().primary().defaultRaw(`'2025-05-05 10:00:00.123456Z'`);
    const Event: Json = table(
      'Event',
      { at, level: p.integer(), notes: () => p.oneToMany(Note).mappedBy('event') },
      { keyed: true },
    );
    const app = await serve([
      mark(Event, { notes: OWNED }, { access: { read: true, write: 'level > 0' } }),
      markDetail(Note),
    ]);
    expect(await app.create('Event { level: 1, notes: [{}] } returning { level, size: count(notes) }')).toEqual({
      '@id': instant('123456'),
      level: 1,
      size: 1,
    });
  },
);

describe.each(['alone', 'in a composite key'])('a datetime with microseconds, as a key %s,', (shape) => {
  const isAlone = shape === 'alone';
  const idAt = (fraction: string) => (isAlone ? instant(fraction) : [1, instant(fraction)]);
  const keyAt = (fraction: string) => (isAlone ? literal(fraction) : `1, ${literal(fraction)}`);
  const [own, foreign] = isAlone
    ? ['taken_at', 'sample_taken_at']
    : ['probe, taken_at', 'sample_probe, sample_taken_at'];

  const Remark = table('Remark', { words: p.string(), sample: () => p.manyToOne(Sample) });
  const Alarm = table('Alarm', {
    loud: p.boolean().default(false),
    sample: () => p.manyToOne(Sample).nullable().eager(),
  });
  const Batch = table('Batch', { samples: () => p.manyToMany(Sample) });
  const Sample: Json = table(
    'Sample',
    {
      ...(!isAlone && { probe: p.integer().primary() }),
      takenAt: p.datetime(6).primary(),
      level: p.integer(),
      remarks: () => p.oneToMany(Remark).mappedBy('sample'),
    },
    { keyed: true },
  );
  const app = useApp(
    modelSetup(
      [
        mark(Sample, { remarks: OWNED }),
        markDetail(Remark),
        mark(Alarm, { sample: LINKED }),
        mark(Batch, { samples: LINKED }),
      ],
      {
        resetEach: true,
        seed: `insert into sample (${own}, level) values ${FRACTIONS.map((each, index) => `(${keyAt(each)}, ${index})`).join()};
        insert into remark (${foreign}, words) values (${keyAt('123456')}, 'a');
        insert into alarm (${foreign}) values (${keyAt('123456')})`,
      },
    ),
  );
  const levels = () => column(app, 'select level from sample order by taken_at');
  const levelsOf = (name: string) =>
    column(app, `select level from ${name} join sample on taken_at = sample_taken_at order by level`);

  it('shows every digit, and each @id and @gid finds its own row', async () => {
    const rows = await app.query('Sample { @gid, takenAt, level }');
    expect(rows.map((row: Json) => [row['@id'], row.takenAt])).toEqual(
      FRACTIONS.map((each) => [idAt(each), instant(each)]),
    );
    for (const row of rows) {
      const args = { id: row['@id'], gid: row['@gid'], at: row.takenAt };
      const filters = [
        '@id == ?id',
        '@id in [?id]',
        '@gid == ?gid',
        'takenAt == ?at',
        'takenAt >= ?at and takenAt <= ?at',
      ];
      for (const filter of filters)
        expect([filter, await app.query(`Sample | ${filter} | { level }`, args)]).toEqual([
          filter,
          [{ '@id': row['@id'], level: row.level }],
        ]);
    }
  });

  it('is found by a global id that was cut to the millisecond', async () => {
    const gid = encodeGid('Sample', JSON.stringify(idAt('500')));
    expect(await app.query('@node @gid == ?gid { ... on Sample { level } }', { gid })).toMatchObject({
      '@id': idAt('500001'),
      level: 3,
    });
  });

  it('is paged and grouped row by row', async () => {
    const first = await app.query('Sample sort takenAt limit 2 with cursors { level }');
    const rest = await app.query('Sample sort takenAt limit 9 after ?next { level }', { next: first.next });
    expect([...first.items, ...rest].map(({ level }) => level)).toEqual([0, 1, 2, 3]);
    expect(await app.query('Sample group takenAt sort takenAt { takenAt }')).toEqual(
      FRACTIONS.map((each) => ({ takenAt: instant(each) })),
    );
  });

  it('is updated, alone and among others', async () => {
    await app.update('Sample @id == ?id { level: 7 }', { id: idAt('123456') });
    expect(await levels()).toEqual([0, 7, 2, 3]);
    expect(await app.update('Sample | level >= 0 | { level: level + 10 }')).toEqual({ count: 4 });
    expect(await levels()).toEqual([10, 17, 12, 13]);
  });

  it('is deleted with its details, alone and among others', async () => {
    await app.delete('Sample @id == ?id', { id: idAt('123456') });
    expect([await levels(), await levelsOf('remark')]).toEqual([[0, 2, 3], []]);
    await app.delete('Sample | level > 0 |');
    expect(await levels()).toEqual([0]);
  });

  it('is created and upserted with its digits', async () => {
    const data = { ...(!isAlone && { probe: 1 }), takenAt: instant('123001'), level: 8 };
    expect(await app.create('Sample ?data', { data: { ...data, remarks: [{ words: 'b' }] } })).toMatchObject({
      '@id': idAt('123001'),
    });
    await app.upsert(`Sample by ${isAlone ? 'takenAt' : 'probe, takenAt'} ?data`, { data: { ...data, level: 9 } });
    expect([await levels(), await levelsOf('remark')]).toEqual([
      [0, 9, 1, 2, 3],
      [1, 9],
    ]);
  });

  it('is kept in the rows that refer to it', async () => {
    await app.run('update Remark @id == 1 { words: "b" }; update Alarm @id == 1 { loud: true }');
    await app.update('Sample @id == ?id { remarks: @add { words: "c" } }', { id: idAt('123789') });
    expect([await levelsOf('remark'), await levelsOf('alarm')]).toEqual([[1, 2], [1]]);
    expect(await app.query('Alarm @id == 1 { to: sample.@id }')).toEqual({ '@id': 1, to: idAt('123456') });
  });

  it('is linked to, also in place of a row of the same millisecond', async () => {
    await app.update('Alarm @id == 1 { sample: ?id }', { id: idAt('123789') });
    await app.create('Batch { samples: ?ids }', { ids: FRACTIONS.map(idAt) });
    await app.update('Batch @id == 1 { samples: @del ?ids }', { ids: [idAt('123456')] });
    expect([await levelsOf('alarm'), await levelsOf('batch_samples')]).toEqual([[2], [0, 2, 3]]);
  });
});
