import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { mark, serve, table, warnings } from '../access/define.js';
import { byEngine, type Json } from '../support/index.js';

/** What the log has after the request has failed three times. */
async function logOf(
  request: (attempt: number) => Promise<Json>,
  errorCode: string,
  hidden: RegExp,
): Promise<string[]> {
  const logged = warnings();
  for (let attempt = 0; attempt < 3; attempt++) {
    const error = await request(attempt);
    expect(error.errorCode).toBe(errorCode);
    expect(JSON.stringify(error)).not.toMatch(hidden);
  }
  return logged;
}

describe('the log names once what an answer hides:', () => {
  it.each([true, false])('a required hidden property, with validateRequired: %s', async (validateRequired) => {
    const app = await serve([mark(table('Safe', { label: p.string(), combination: p.string().hidden() }))], {
      orm: { validateRequired },
    });
    const logged = await logOf((n) => app.fails.create(`Safe { label: "${n}" }`), 'INVALID_VALUE', /combination/);
    expect(logged).toEqual([expect.stringContaining('Safe.combination')]);
  });

  it('a required property that the caller may not write', async () => {
    const app = await serve([mark(table('Safe', { owner: p.string() }), { owner: { access: { read: false } } })]);
    expect(await logOf(() => app.fails.create('Safe {}'), 'INVALID_VALUE', /owner/)).toEqual([
      expect.stringContaining('Safe.owner'),
    ]);
  });

  it('a filter without its parameters', async () => {
    const filters = { tenant: { default: true, cond: ({ id }) => ({ id }) } };
    const app = await serve([mark(table('Safe', {}, { filters }))]);
    expect(await logOf(() => app.fails.query('Safe { @id }'), 'FORBIDDEN', /Safe/)).toEqual([
      expect.stringMatching(/filter 'tenant' of Safe/),
    ]);
  });

  it('a check on a hidden property, without the rest of the row', async () => {
    const Safe = table(
      'Safe',
      { label: p.string(), tries: p.integer().hidden().default(0) },
      { checks: [{ name: 'safe_tries_check', expression: 'tries > 0' }] },
    );
    const app = await serve([mark(Safe)]);
    const logged = await logOf((n) => app.fails.create(`Safe { label: "private ${n}" }`), 'INVALID_VALUE', /tries/);
    expect(logged).toEqual([expect.stringMatching(/Safe\.tries: .*safe_tries_check/)]);
    expect(logged[0]).not.toContain('private');
  });

  it('a hidden unique key, without its value', async () => {
    const app = await serve([mark(table('Safe', { code: p.string().hidden().unique().default('private') }))], {
      seed: 'insert into safe (id) values (9)',
    });
    const logged = await logOf(() => app.fails.create('Safe {}'), 'CONFLICT', /\bcode\b/);
    expect(logged).toEqual([expect.stringContaining('Safe.code')]);
    expect(logged[0]).not.toContain('private');
  });

  it("a trigger's refusal", async () => {
    const app = await serve([mark(table('Safe', { label: p.string() }))]);
    const trigger = byEngine(
      `create function refuse() returns trigger language plpgsql as 'begin raise exception ''closed today''; end';
       create trigger closed before insert on safe for each row execute function refuse()`,
      {
        mysql: `create trigger closed before insert on safe for each row signal sqlstate '45000' set message_text = 'closed today'`,
        sqlite: `create trigger closed before insert on safe begin select raise(abort, 'closed today'); end`,
      },
    );
    await app.em().execute(trigger);
    const logged = await logOf((n) => app.fails.create(`Safe { label: "${n}" }`), 'INVALID_VALUE', /closed/);
    expect(logged).toEqual([expect.stringMatching(/Safe: .*closed today/)]);
  });

  it('a column that the expression of a virtual entity lacks', async () => {
    const Count = table(
      'SafeCount',
      { safesInAll: p.integer() },
      { keyed: true, expression: 'select count(*) as total from safe' },
    );
    const app = await serve([mark(table('Safe', {})), mark(Count)]);
    const logged = await logOf(() => app.fails.query('SafeCount { safesInAll }'), 'UNAVAILABLE', /safes_in_all/);
    expect(logged).toEqual([expect.stringContaining('SafeCount.safesInAll')]);
  });

  it('nothing where the answer says it all', async () => {
    const app = await serve([mark(table('Safe', { label: p.string().unique() }))], {
      seed: `insert into safe (label) values ('a')`,
    });
    const logged = warnings();
    await app.fails.create('Safe { label: "a" }');
    await app.fails.create('Safe {}');
    await app.fails.query('Safe { nothing }');
    expect(logged).toEqual([]);
  });
});
