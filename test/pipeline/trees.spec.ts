import { describe, expect, it } from '@jest/globals';
import { DEFAULT_LIMITS, parseScript, type syntax } from '#language';
import { useApp } from '../support/index.js';
import { BOARDS, execute } from './model.js';

const app = useApp(BOARDS);
const ROOMY = { ...DEFAULT_LIMITS, codeLength: 1e6, nesting: 500, statements: 500 };

/** The tree that code would build: every span is the same. */
function treeOf(code: string): syntax.Script {
  const json = JSON.stringify(parseScript(code, { limits: ROOMY }));
  return JSON.parse(json, (key, value) => (key === 'span' ? { start: 0, end: 0 } : value));
}

const run = async (tree: syntax.Script, args = {}) =>
  (await execute(app, { route: 'run', tree }, { args })).result.data;

describe('a request that gives a syntax tree', () => {
  it.each([
    'query Board | title == ?title | { title, n: count(cards), cards sort text desc limit 1 { text } }',
    'query Card group title: board.title { title, n: count() }',
    'first = query Board @id == 1 { ...Head }; query Card | board == ?first | { text }; fragment Head on Board { title }',
  ])('gets the answer of its text: %s', async (code) => {
    expect(await run(treeOf(code), { title: 'first' })).toEqual(await app.run(code, { title: 'first' }));
  });

  it('computes each expression of a write, though their spans are alike', async () => {
    await run(treeOf('update Board @id == 1 { low: low + 1, high: high * 2 }'));
    expect(await app.sql('select low, high from board')).toEqual([{ low: 2, high: 20 }]);
  });

  it('may share a statement with a tree that has other fragments', async () => {
    const titles = treeOf('query Board { ...Part }; fragment Part on Board { title }');
    const lows = {
      ...treeOf('query Board { ...Part }; fragment Part on Board { low }'),
      statements: titles.statements,
    };
    expect(await run(titles)).toEqual([[{ '@id': 1, title: 'first' }]]);
    expect(await run(lows)).toEqual([[{ '@id': 1, low: 1 }]]);
  });

  it('is held to the verb of its route', async () => {
    const tree = treeOf('delete Board @id == 1');
    await expect(execute(app, { route: 'query', tree })).rejects.toMatchObject({ code: 'BAD_REQUEST' });
    expect(await app.sql('select id from board')).toEqual([{ id: 1 }]);
  });

  it('gets errors without a line and column', async () => {
    const error = await run(treeOf('query Label { @id }; query Board { titel }')).catch((each) => each);
    expect([error.code, error.statement, error.location]).toEqual(['UNKNOWN_NAME', 1, undefined]);
  });

  it.each([
    ['statements', 'query Label { @id };'.repeat(101)],
    ['nesting', `query Board | ${'not '.repeat(100)} true | { title }`],
    ['codeLength', `query Board | title == "${'x'.repeat(70_000)}" | { title }`],
    ['codeLength', `query Board | title in [${'null,'.repeat(70_000)}null] | { title }`],
  ])('is held to limits.%s', async (limit, code) => {
    const message = expect.stringContaining(`limits.${limit}`);
    await expect(run(treeOf(code))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED', message });
  });
});
