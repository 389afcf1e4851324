import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { seeded, useApp } from '../support/index.js';
import { rolled, type Dice } from '../world/dice.js';
import { randomQuery, type Request } from '../world/random-queries.js';
import { worldSetup } from '../world/rows.js';

const WORDS = [
  ...'name rank salary born active team people notes tags @id @gid @type @parent * ^ Person null true'.split(' '),
  ...'#2020-02-30 #2020-01-01 #10:00:00 #P1D #P999999999Y now() 1e400 1e-400 0.5 99999999999999999999 [] [null] {} ""'.split(
    ' ',
  ),
  ...'+ / % == < in like not and sort group limit after with cursors ?a0 count sum avg min year concat if can(update)'.split(
    ' ',
  ),
  ...['"\\u0000"', '"\\\\"', '`a"b`', '__proto__', '(', ')', '|', ',', '.', ':'],
];

/** Swaps a few words of a valid query, which gets far deeper than random text does. */
function mutated(dice: Dice): Request {
  const { code, args } = randomQuery(dice);
  const words = code.split(/("[^"]*"|[\w@?]+|[<>=!]+)/);
  for (let count = 1 + dice.below(2); count > 0; count--) words[dice.below(words.length) | 1] = dice.pick(WORDS);
  return { code: words.join(''), args };
}

const anything = fc.oneof(
  fc.jsonValue({ maxDepth: 2, stringUnit: 'binary' }),
  fc.constantFrom<unknown>(
    1e308,
    -1e-320,
    2 ** 63,
    '1e9999',
    'NaN',
    '0000-01-01',
    '9999-12-31T23:59:59.999Z',
    '\\',
    '\ud800',
  ),
);

const { condition } = fc.letrec((tie) => ({
  condition: fc.dictionary(
    fc.constantFrom(
      ...'name rank born team people tags $or $and $not $some $every $in $gt $like $eq __proto__'.split(' '),
    ),
    fc.oneof({ maxDepth: 3 }, anything, tie('condition'), fc.array(tie('condition'), { maxLength: 2 })),
    { maxKeys: 2 },
  ),
}));

describe('whatever a client sends gets a result or a coded refusal', () => {
  const app = useApp(worldSetup());

  const holdsFor = (requests: fc.Arbitrary<Request>, count: number) =>
    fc.assert(
      fc.asyncProperty(requests, async (request) => {
        const { status, body } = await app.post('query', request);
        const outcome = status === 200 ? 'result' in body : status === 400 && typeof body.errorCode === 'string';
        expect({ request, body, outcome }).toEqual({ request, body, outcome: true });
      }),
      { ...seeded(count), endOnFailure: true },
    );

  it('for any text', () => {
    const texts = fc.oneof(
      fc.string({ unit: 'binary' }),
      fc.array(fc.constantFrom(...WORDS)).map((words) => words.join(' ')),
    );
    return holdsFor(
      texts.map((text) => ({ code: `Person { x: ${text} }`, args: { a0: 1 } })),
      200,
    );
  });

  it('for a valid query with words swapped', () => holdsFor(rolled(mutated), 500));

  it('for any arguments', () => {
    const requests = fc.tuple(rolled(randomQuery), anything, fc.nat()).map(([{ code, args }, value, index]) => ({
      code,
      args: { ...args, [`a${index % (Object.keys(args).length || 1)}`]: value },
    }));
    return holdsFor(requests, 200);
  });

  it('for any filter, sort or cursor passed as data', () => {
    const order = fc.oneof(
      fc.array(fc.constantFrom('name desc', 'team.name', 'tags', 'x y z', '', 'boss.boss ASC')),
      anything,
    );
    const args = fc.record({
      where: condition,
      order,
      cursor: fc.oneof({ arbitrary: fc.constant(null), weight: 5 }, anything),
    });
    return holdsFor(
      args.map((each) => ({ code: 'Person | ?where | sort ?order after ?cursor { name }', args: each })),
      200,
    );
  });
});
