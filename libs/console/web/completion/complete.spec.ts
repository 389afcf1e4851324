import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { seeded } from '../../../../test/support/property.js';
import { shop } from '../shop.fixture.js';
import { complete, type Completions } from './complete.js';

/** `¦` marks the cursor. */
function completeAt(marked: string): Completions {
  return complete(marked.replace('¦', ''), marked.indexOf('¦'), { model: shop, argumentNames: ['most'] });
}

function labelsAt(marked: string): string[] {
  return completeAt(marked).options.map(({ label }) => label);
}

describe('complete', () => {
  it.each([
    ['¦', 'query', 'status'],
    ['query ¦', 'Order', 'query'],
    ['Order { ¦', 'status', 'Order'],
    ['QUERY Order { sta¦ }', 'status', 'quantity'],
    ['query Order ¦', 'sort', 'status'],
    ['query Order @id == 1 { ¦', 'status', 'quantity'],
    ['query Order { lines { ¦ } }', 'quantity', 'status'],
    ['query Order { lines { quantity } ¦ }', 'status', 'quantity'],
    ['query Order { lines ¦', 'limit', 'quantity'],
    ['query Order { lines sort quantity desc, @id limit 3 { ¦', 'quantity', 'status'],
    ['query Order { lines sort ¦', 'quantity', 'status'],
    ['query Order { lines | ¦', 'quantity', 'status'],
    ['query Order { lines | quantity > 1 | { ¦', 'quantity', 'status'],
    ['query Order { goods: lines.product { ¦', 'price', 'quantity'],
    ['query Order { *, -¦', 'status', 'count'],
    ['query Order { n: ¦', 'count', 'limit'],
    ['query Order { n: c¦', 'canWrite', 'changed'],
    ['query Order { /* lines { */ ¦', 'status', 'quantity'],
    ['query Order { lines.product.¦', 'price', 'status'],
    ['query Order { address.¦', 'city', '@id'],
    ['query Line { @parent.¦', 'status', 'quantity'],
    ['query Line { @¦', '@parent', 'status'],
    ['query Product { limit, ¦', 'price', 'sort'],
    ['query Order | ¦', 'status', 'and'],
    ['query Order | status == "open" ¦', 'and', 'status'],
    ['query Order | status == "{" and ¦', 'status', '"open"'],
    ['query Order | status == ¦', '"open"', 'and'],
    ['query Order | status not in ["open", ¦', '"paid"', 'status'],
    ['query Order | some(¦', 'Product', 'quantity'],
    ['query Order | some(lines, ¦', 'quantity', 'status'],
    ['query Order | some(lines, ^.¦', 'status', 'quantity'],
    ['query Order | some(Product, ¦', 'price', 'status'],
    ['query Order | some(lines, quantity > 1) and ¦', 'status', 'quantity'],
    ['query Order | contains(status, ¦', 'status', 'quantity'],
    ['query Order sort status ¦', 'desc', 'status'],
    ['query Order limit 5 with ¦', 'cursors', 'status'],
    ['query Order group status having ¦', 'count', 'quantity'],
    ['query Order group d: date(placedAt) ¦', 'fill', 'to'],
    ['query Order group d: date(placedAt) fill ?from ¦', 'to', 'sort'],
    ['query Order group d: date(placedAt) fill ?from to today() ¦', 'sort', 'to'],
    ['query Order { n: median(lines, ¦', 'quantity', 'status'],
    ['query Order { n: percentile(0.9, lines, ¦', 'quantity', 'status'],
    ['query Order { all: deep(¦', 'lines', 'count'],
    ['query Order { all: deep(lines, 2) sort @depth { ¦', '@depth', 'status'],
    ['query Order | some(deep(lines), ¦', '@depth', 'status'],
    ['query Order | deep(lines).¦', 'quantity', 'status'],
    ['query Order { lines { ¦', 'quantity', '@depth'],
    ['query Order { ¦', '@cursor', 'quantity'],
    ['query Order | ¦', 'status', '@cursor'],
    ['query Order | @id == ?¦', '?most', 'status'],
    ['made = create Order {} query Order | @id == ?m¦', '?made', 'status'],
    ['query Order { ...¦ } fragment Card on Order { status }', 'Card', 'status'],
    ['query Order { ... on ¦', 'Order', 'status'],
    ['query @node @gid == ?g { ... on Product { ¦', 'price', 'status'],
    ['fragment Card on Line { ¦', 'quantity', 'status'],
    ['query Order { status } query Product { ¦', 'price', 'status'],
    ['query Order | some(lines, | { status } } query Product { ¦', 'price', 'status'],
    ['create Order { ¦', 'status', 'placedAt'],
    ['create Order [{ status: "open" }, { ¦', 'status', 'placedAt'],
    ['create Order { status: ¦', '"open"', 'lines'],
    ['create Order { address: { ¦', 'city', 'status'],
    ['create Order { lines: [{ quantity: 1 }, { ¦', 'quantity', 'status'],
    ['update Order @id == 1 { lines: @add { quantity: 1 } @set { ¦', 'quantity', 'status'],
    ['update Order | status == "open" | { lines: ¦', '@set', 'quantity'],
    ['create Order { status: "open" } ¦', 'returning', 'status'],
    ['create Order ?data returning { ¦', 'placedAt', 'quantity'],
    ['upsert Product by ¦', 'price', 'count'],
    ['query Order | status == "op¦', '"open"', 'status'],
    ["query Order | status in ['open', '¦'] |", "'paid'", '"paid"'],
    ['create Order { status: "¦" }', '"open"', 'null'],
    ['query Order sort ¦ limit 3 { n: count(lines), lines { twice: quantity * 2 } }', 'n', 'twice'],
    ['query Order { n: 1, lines sort quantity, t¦ { twice: quantity * 2 } }', 'twice', 'n'],
    ['query Order group y: year(placedAt) sort ¦', 'y', 'n'],
    ['query Order group status having ¦ { n: count() } query Order { m: 1 }', 'n', 'm'],
    ['query Order | ¦ | { n: count(lines) }', 'status', 'n'],
  ])('at %s offers %s and not %s', (marked, offered, withheld) => {
    expect(labelsAt(marked)).toContain(offered);
    expect(labelsAt(marked)).not.toContain(withheld);
  });

  it.each(['query Order | address.city == "¦', 'query Order { // st¦', 'query Nothing { ¦', 'query Order limit 1¦'])(
    'offers nothing at %s',
    (marked) => {
      expect(labelsAt(marked)).toEqual([]);
    },
  );

  it('replaces the word that is being typed', () => {
    expect(completeAt('Order { sta¦ }').from).toBe(8);
    expect(completeAt('Order { lines.¦ }').from).toBe(14);
  });

  it.each([
    ['Order { sta¦tus }', 'status'],
    ['Order { ¦status }', ''],
    ['Order | status == "o¦pen" |', '"open"'],
    ['Order | status == "¦" |', '""'],
    ['Order | status == "o¦ and address.city == "Rome" |', '"o'],
  ])('at %s replaces %j', (marked, replaced) => {
    const { from, to } = completeAt(marked);
    expect(marked.replace('¦', '').slice(from, to)).toBe(replaced);
  });

  it('shows types, quotes names that need it, and ends a key in data with a colon', () => {
    expect(completeAt('Product { ¦').options).toContainEqual(
      expect.objectContaining({ label: 'shelf life', apply: '`shelf life`', detail: 'integer?' }),
    );
    expect(completeAt('create Line { ¦').options).toContainEqual(expect.objectContaining({ apply: 'quantity: ' }));
  });

  it('answers for any run of tokens', () => {
    const tokens = 'query create Order lines constructor some sort on { } ( ) [ ] | , . ... ^ : ; = ? @ "'.split(' ');
    const property = fc.property(fc.array(fc.constantFrom(...tokens), { maxLength: 25 }), (run) => {
      const text = run.join(' ');
      expect(completeAt(`${text}¦`).from).toBeLessThanOrEqual(text.length);
    });
    fc.assert(property, seeded(300));
  });
});
