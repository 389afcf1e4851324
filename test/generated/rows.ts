import type { Dice } from '../world/dice.js';
import { allLinks, isMany, type EntitySpec, type LinkSpec, type ModelSpec } from './model.js';

/** The caller's tenant. */
export const SITE = 'a';
export const NAMES = ['a', 'b', 'c', null];
export const NUMBERS = [1, 2, 3, 7, null];

/** A row goes by its number `n`, from which its key is made. References hold such numbers. */
export interface Row {
  n: number;
  owner?: number;
  kind: 'A' | 'B';
  name: string | null;
  rank: number | null;
  pay: number | null;
  box: { type?: 'safe' | 'bag'; top: number | null; deep: number | null } | null;
  open: boolean;
  shown: boolean;
  mine: boolean;
  gone: boolean;
  site: string | null;
  refs: Record<string, number | null>;
}

export interface Pair {
  near: number;
  far: number;
  score: number;
  shown: boolean;
}

/** The rows of each entity and the pairs of each many-to-many, by name. */
export interface World {
  rows: Record<string, Row[]>;
  pairs: Record<string, Pair[]>;
}

export const ROWS = [1, 2, 3, 4];

/** Stored keys are far from those that a database generates for new rows. */
export function idOf(entity: EntitySpec, n: number, owner = ownerInKey(n)): unknown {
  if (entity.key === 'owner') return [idOf(entity.owner!, owner), n].flat();
  return { serial: 100_000 + n, text: `k${n}`, pair: [`k${n % 2}`, n] }[entity.key];
}

/** An owner that is part of the key follows from the row's number, so that the key does. */
export const ownerInKey = (n: number) => 1 + (n % 2);
export const idOfFirstRow = (entity: EntitySpec) => idOf(entity, 1);

export function randomRow(dice: Dice, entity: EntitySpec, n: number): Row {
  const target = ({ kind }: LinkSpec) => (kind === 'nullable' && dice.oneIn(4) ? null : dice.pick(ROWS));
  return {
    n,
    owner: entity.owner && (entity.key === 'owner' ? ownerInKey(n) : dice.pick(ROWS)),
    kind: dice.pick(['A', 'B']),
    name: dice.pick(NAMES),
    rank: dice.pick(NUMBERS),
    pay: entity.pay ? dice.pick(NUMBERS) : null,
    box: randomBox(dice, entity),
    open: !dice.oneIn(5),
    shown: !dice.oneIn(2),
    mine: !dice.oneIn(3),
    gone: dice.oneIn(5),
    site: dice.oneIn(4) ? dice.pick(['b', null]) : SITE,
    refs: Object.fromEntries(entity.links.filter((link) => !isMany(link)).map((link) => [link.name, target(link)])),
  };
}

function randomBox(dice: Dice, { box }: EntitySpec): Row['box'] {
  if (!box || dice.oneIn(4)) return null;
  const values = { top: dice.pick([1, null]), deep: dice.pick([1, 2, null]) };
  if (box.storage !== 'classes') return values;
  return dice.oneIn(3) ? { ...values, type: 'bag', deep: null } : { ...values, type: 'safe' };
}

export const randomPair = (dice: Dice, near: number, far: number): Pair => ({
  near,
  far,
  score: dice.below(9),
  shown: dice.oneIn(2),
});

export function randomWorld(dice: Dice, model: ModelSpec): World {
  const pairs = () =>
    ROWS.flatMap((near) => ROWS.filter(() => dice.oneIn(2)).map((far) => randomPair(dice, near, far)));
  return {
    rows: Object.fromEntries(
      model.entities.map((entity) => [entity.name, ROWS.map((n) => randomRow(dice, entity, n))]),
    ),
    pairs: Object.fromEntries(
      allLinks(model)
        .filter(isMany)
        .map((link) => [link.name, pairs()]),
    ),
  };
}
