import fc from 'fast-check';
import { EDITOR, times } from '../../budget/press.js';

export interface CostlyRequest {
  readonly code: string;
  readonly args?: object;
  readonly context?: object;
}

/** From half of what the default limits and a body of 100 kB allow, up to all of it. */
const upTo = (most: number) => fc.noBias(fc.integer({ min: Math.ceil(most / 2), max: most }));
const field = fc.constantFrom('title', 'at', 'body', 'words');
const letter = fc.constantFrom('x', "'", '€');
const textOf = (letter: string, bytes: number) => letter.repeat(bytes / Buffer.byteLength(letter));

/** Writes leave the first essay alone. */
export const costlyRequest: fc.Arbitrary<CostlyRequest> = fc.oneof(
  fc.tuple(upTo(190), upTo(330), field).map(([lists, width, name]) => ({
    code: `query Writer { ${times(lists, (n) => `a${n}: essays { ...F }`)} } fragment F on Essay { ${times(width, (n) => `b${n}: ${name}`)} }`,
  })),
  fc.tuple(upTo(1_050), fc.constantFrom('', 'with cursors')).map(([rows, cursors]) => ({
    code: `query Essay limit ${rows} ${cursors} { body }`,
  })),
  fc.tuple(upTo(5), field).map(([depth, name]) => ({
    code: `query Essay { ${'writer { essays { '.repeat(depth)} ${name} ${'} } '.repeat(depth)} }`,
  })),
  upTo(100).map((statements) => ({ code: times(statements, () => 'query Essay limit 10 { body }').join(' ') })),
  upTo(6).map((depth) => ({
    code: `query Essay { n: ${'count(Essay, words + ^.words > '.repeat(depth)}0${')'.repeat(depth)} }`,
  })),
  fc.tuple(upTo(500), letter).map(([uses, each]) => ({
    code: `query Essay | ${times(uses, () => 'title == ?text').join(' or ')} | {}`,
    args: { text: textOf(each, 60_000) },
  })),
  fc.tuple(upTo(380), letter, fc.constantFrom(EDITOR, { user: 1, editor: false })).map(([rows, each, context]) => ({
    code: `create Essay [${times(rows, () => '{ owner: 2, body: ?text }')}] delete Essay @id == 0`,
    args: { text: textOf(each, 84_000) },
    context,
  })),
  upTo(10_000).map((rows) => ({
    code: 'create Essay ?rows',
    args: { rows: times(rows, () => ({})) },
    context: EDITOR,
  })),
  upTo(3_000).map((rows) => ({
    code: `update Essay | @id between 2 and ${rows} | { owner: ${rows} }`,
    context: EDITOR,
  })),
);
