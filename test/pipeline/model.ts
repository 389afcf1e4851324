import { defineEntity, p } from '@mikro-orm/core';
import { defineMarks } from 'fatcoach';
import { Engine, type EngineRequest, type RequestSource } from '#engine';
import { trustedScript, type AppSetup, type TestApp } from '../support/index.js';

const Team = defineEntity({ name: 'Team', properties: { id: p.integer().primary(), active: p.boolean() } });
const Member = defineEntity({ name: 'Member', properties: { id: p.integer().primary(), name: p.string() } });
const Label = defineEntity({ name: 'Label', properties: { id: p.integer().primary() } });

const Board = defineEntity({
  name: 'Board',
  properties: {
    id: p.integer().primary(),
    title: p.string(),
    low: p.integer().default(1),
    high: p.integer().default(10),
    version: p.integer().version(),
    team: () => p.manyToOne(Team),
    owner: () => p.manyToOne(Member),
    labels: () => p.manyToMany(Label),
    cards: () => p.oneToMany(Card).mappedBy('board'),
  },
  filters: { active: { name: 'active', default: true, cond: { team: { active: true } } } },
});

const Card = defineEntity({
  name: 'Card',
  properties: { id: p.integer().primary(), text: p.string(), board: () => p.manyToOne(Board) },
});

export const BOARDS: AppSetup = {
  entities: [Team, Member, Label, Board, Card],
  options: {
    access: true,
    marks: [
      ...[Team, Member, Label].map((entity) => defineMarks(entity, { role: 'master' })),
      defineMarks(Board, {
        role: 'master',
        access: { read: 'owner.name != "hidden"', write: true },
        properties: {
          team: { relation: 'linked' },
          owner: { relation: 'linked' },
          labels: { relation: 'linked' },
          cards: { relation: 'owned' },
        },
      }),
      defineMarks(Card, { role: 'detail' }),
    ],
  },
  resetEach: true,
  seed: trustedScript(`
    team = create Team { active: true }; owner = create Member { name: "owner" }; create Label [{}, {}];
    create Board { title: "first", team: ?team, owner: ?owner, labels: [1], cards: [{ text: "a" }, { text: "b" }] }`),
};

/** No route takes a tree, or shows an outcome's tables and changes, so these tests call the engine. */
export function execute(app: TestApp, source: RequestSource, more: Partial<EngineRequest> = {}) {
  const caller = { trusted: false, context: {}, resolver: () => ({ resolve: () => [] }) };
  return app.nest.get(Engine).execute({ source, args: {}, caller, ...more });
}
