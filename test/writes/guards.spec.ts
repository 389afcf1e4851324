import { beforeEach, describe, expect, it } from '@jest/globals';
import { Injectable, type CanActivate, type ExecutionContext } from '@nestjs/common';
import { getInstruction, type Instruction } from 'fatcoach';
import { useApp } from '../support/index.js';
import { codeOf, count } from './results.js';
import { shopSetup } from './shop.js';

let seen: Instruction[] = [];
let refuses: (instruction: Instruction) => boolean;

@Injectable()
class RecordingGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    const instruction = getInstruction(context);
    seen.push(instruction);
    return !refuses(instruction);
  }
}

const app = useApp(shopSetup({ options: { instructionGuards: [RecordingGuard] } }));
const changes = () => seen.filter(({ action }) => action !== 'read');
const summary = () =>
  changes()
    .map(({ action, entity, id }) => `${action} ${entity} ${id ?? ''}`.trim())
    .sort();

beforeEach(() => {
  seen = [];
  refuses = () => false;
});

describe('instruction guards', () => {
  it('see each new row with its fields and values', async () => {
    await app.create('Basket { title: "x", buyer: 1, items: [{ place: 1, ware: { @id: 2 } }] }');
    expect(changes()).toEqual([
      { action: 'create', entity: 'Basket', fields: ['title', 'buyer', 'items'], values: { title: 'x', buyer: 1 } },
      { action: 'create', entity: 'Item', fields: ['place', 'ware'], values: { place: 1, ware: 2 } },
    ]);
  });

  it('see the computed value of each row', async () => {
    await app.update('Ware | stock > 0 | { stock: stock + 1 }');
    expect(changes().map(({ id, values }) => [id, values])).toEqual([
      [1, { stock: 11 }],
      [2, { stock: 6 }],
    ]);
  });

  it.each([
    ['update Remark @id == 1 { words: "x" }', ['update Basket 1', 'update Item 1', 'update Remark 1']],
    [
      'delete Basket @id == 1',
      ['delete Basket 1', 'delete Item 1', 'delete Item 2', 'delete Remark 1', 'delete Wrap 1'],
    ],
    [
      'update Basket @id == 2 { items: [{ place: 1, ware: 1 }] }',
      ['create Item', 'delete Item 3', 'delete Remark 2', 'update Basket 2'],
    ],
    ['create Card { @parent: 1, holder: "x" }', ['create Card', 'delete Card 1', 'update Buyer 1']],
    ['update Label @id == 1 { wares: [2] }', ['update Label 1', 'update Ware 1', 'update Ware 2']],
    ['upsert Ware by sku [{ sku: "tea" }, { sku: "rye" }]', ['create Ware', 'update Ware 1']],
  ])('see every row of: %s', async (code, expected) => {
    await app.run(code);
    expect(summary()).toEqual(expected);
  });

  it('see what filters, expressions, links and returning read', async () => {
    await app.update('Item | @parent.title == "party" | { amount: count(remarks), ware: 1 } returning { place }');
    const read = new Set(seen.filter(({ action }) => action === 'read').map(({ entity }) => entity));
    expect([...read].sort()).toEqual(['Basket', 'Item', 'Remark', 'Ware']);
  });

  it('undo the request with one refusal', async () => {
    refuses = ({ action, entity }) => action === 'delete' && entity === 'Remark';
    expect(await codeOf(app.fails.run('create Label {} delete Basket @id == 1'))).toBe('FORBIDDEN');
    expect([await count(app, 'label'), await count(app, 'item')]).toEqual([3, 3]);
  });
});
