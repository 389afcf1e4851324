import { p } from '@mikro-orm/core';
import { LINKED, mark, modelSetup, table } from '../access/define.js';
import { trustedScript, type AppSetup, type Json } from '../support/index.js';

/* Clubs have a composite key that clients give. Game 6 is hidden, and a fee is masked where it is above 50. */

const Club: Json = table(
  'Club',
  {
    land: p.string().length(8).primary(),
    no: p.integer().primary(),
    name: p.string(),
    games: () => p.oneToMany(Game).mappedBy('club'),
  },
  { keyed: true },
);
const Badge: Json = table('Badge', { name: p.string(), games: () => p.manyToMany(Game).mappedBy('badges') });
const Game: Json = table('Game', {
  at: p.datetime(),
  goals: p.integer().nullable(),
  fee: p.decimal().precision(8).scale(2).nullable(),
  odds: p.double().nullable(),
  info: p.json().nullable(),
  club: () => p.manyToOne(Club).nullable(),
  badges: () => p.manyToMany(Badge).owner().inversedBy('games'),
});

const seed = trustedScript(`
  create Club [{ land: "pt", no: 1, name: "North" }, { land: "pt", no: 2, name: "South" }, { land: "es", no: 1, name: "East" }]
  create Badge [{ name: "cup" }, { name: "derby" }, { name: "cup" }]
  create Game [
    { at: "2024-01-31T23:30Z", goals: 3, fee: 0.1, odds: 1e-7, info: { sky: "rain" }, club: ["pt", 1], badges: [1, 2, 3] },
    { at: "2024-02-10T12:00Z", goals: 0, fee: 0.2, odds: 0.30000000000000004, info: { sky: "sun" }, club: ["pt", 1], badges: [1] },
    { at: "2024-04-02T12:00Z", goals: 3, fee: 99, odds: 1e300, info: { sky: "rain" }, club: ["pt", 2], badges: [2] },
    { at: "2024-04-03T12:00Z", goals: 10, fee: 5, club: ["pt", 1] },
    { at: "2025-01-01T12:00Z" },
    { at: "2024-03-03T12:00Z", goals: 666, fee: 1, club: ["es", 1], badges: [2] },
  ]`);

export function leagueSetup(options: AppSetup['options'] = {}): AppSetup {
  const game = { club: LINKED, badges: LINKED, fee: { access: { read: 'fee <= 50' } } };
  const marks = [
    mark(Club, { games: LINKED }),
    mark(Badge, { games: LINKED }),
    mark(Game, game, { access: { read: 'goals != 666' } }),
  ];
  return modelSetup(marks, { seed, options });
}
