import type { Dice } from '../world/dice.js';

/*
 * A random model, as plain data. Every entity has the same few columns, so that rules and filters stay simple and the
 * shapes vary: `open` is for read rules, `shown` for masks, `mine` for write rules, `site` and `gone` for ORM filters.
 */

export type Mask = 'none' | 'shown' | 'closed';

export interface EntitySpec {
  name: string;
  /** `owner`: a detail's key is its owner and a number. */
  key: 'serial' | 'text' | 'pair' | 'owner';
  owner?: EntitySpec;
  read: 'all' | 'open' | 'function';
  /** `sibling`: a detail is created by those who have one of its owner's details already. */
  write: 'all' | 'mine' | 'sibling';
  /** What hides the field `rank`. */
  rank: Mask | 'hidden' | 'unlisted';
  /** What keeps `name` from being written. */
  lock: 'none' | 'shown' | 'list';
  /** Two subclasses, `A` and `B`, with the column `pay` in common. This is what hides it on `A`. */
  pay?: Mask;
  /** An embeddable `box`, and what hides its field `deep`. */
  box?: { storage: 'inline' | 'object' | 'classes'; deep: Mask };
  ordered: boolean;
  /** `joined` is a filter on the target of the entity's first reference. */
  filters: { site?: 'plain' | 'strict' | 'shared'; alive?: 'on' | 'off'; joined?: boolean };
  links: LinkSpec[];
}

export interface LinkSpec {
  name: string;
  from: EntitySpec;
  to: EntitySpec;
  kind: 'required' | 'nullable' | 'many' | 'ordered' | 'pivot';
  marked: boolean;
  mask: Mask;
  /** The collection at the other end. */
  back?: { name: string; mask: Mask; alive?: boolean };
  /** The relation's `filters` option for the filter `alive`. */
  alive?: boolean;
  /** A check refuses the target's first row. */
  checked: boolean;
  /** What hides the column that orders a pivot entity. */
  score: Mask;
}

export interface ModelSpec {
  live?: boolean;
  graphql?: boolean;
  entities: EntitySpec[];
  autoJoin: boolean;
  batch: boolean;
  /** Every entity has a version. */
  versioned?: boolean;
}

export const isMany = ({ kind }: LinkSpec) => kind !== 'required' && kind !== 'nullable';
export const allLinks = ({ entities }: ModelSpec) => entities.flatMap(({ links }) => links);
export const detailsOf = ({ entities }: ModelSpec, owner: EntitySpec) =>
  entities.filter((each) => each.owner === owner);
export const ownedName = (detail: EntitySpec) => `${detail.name.toLowerCase()}s`;

/** Without `ruled`, there are only masters, and no rule or mask. */
export function randomModel(dice: Dice, ruled: boolean): ModelSpec {
  const mask = (): Mask => (ruled ? dice.pick(['none', 'shown', 'shown', 'closed']) : 'none');
  const rarely = (): Mask => (dice.oneIn(3) ? mask() : 'none');
  const entities: EntitySpec[] = [];
  for (const name of ['Ant', 'Bee', 'Cat', 'Dog'].slice(0, 3 + dice.below(2))) {
    const owner = ruled && entities.length > 0 && dice.oneIn(3) ? dice.pick(entities) : undefined;
    entities.push({
      name,
      owner,
      key: dice.pick([
        'serial',
        'text',
        'text',
        'pair',
        ...(owner && owner.key !== 'owner' ? (['owner'] as const) : []),
      ]),
      read: ruled ? dice.pick(['all', 'open', 'open', 'function']) : 'all',
      write: ruled ? dice.pick(['all', 'mine', owner ? 'sibling' : 'mine', owner ? 'sibling' : 'all']) : 'all',
      rank: ruled && dice.oneIn(4) ? dice.pick(['hidden', 'unlisted']) : mask(),
      lock: ruled ? dice.pick(['none', 'none', 'shown', 'list']) : 'none',
      pay: dice.oneIn(3) ? mask() : undefined,
      box: dice.oneIn(2) ? { storage: dice.pick(['inline', 'inline', 'object', 'classes']), deep: mask() } : undefined,
      ordered: dice.oneIn(3),
      filters: {
        site: dice.pick([undefined, undefined, 'plain', 'strict', 'shared']),
        alive: dice.pick([undefined, undefined, 'on', 'off']),
      },
      links: [],
    });
  }

  const option = (target: EntitySpec) =>
    target.filters.alive && dice.oneIn(2) ? target.filters.alive === 'off' : undefined;
  for (const [index, from] of entities.entries()) {
    from.links = dice.some(1, 2, (position): LinkSpec => {
      const to = dice.pick(entities);
      // A required reference leads to an earlier entity, so that rows can be loaded in order.
      const kinds = [
        'nullable',
        'nullable',
        'many',
        'ordered',
        'pivot',
        ...(entities.indexOf(to) < index ? ['required', 'required', 'required'] : []),
      ];
      const kind = dice.pick(kinds) as LinkSpec['kind'];
      const name = `${from.name.toLowerCase()}${position}`;
      const back = dice.oneIn(3) ? undefined : { name: `${name}Of`, mask: rarely(), alive: option(from) };
      const marked = kind === 'required' || !dice.oneIn(6);
      return {
        name,
        from,
        to,
        kind,
        marked,
        mask: rarely(),
        back,
        alive: option(to),
        checked: ruled && dice.oneIn(3),
        score: mask(),
      };
    });
    const [first] = from.links;
    from.filters.joined = !ruled && first!.kind === 'required' && dice.oneIn(2);
  }
  if (!ruled) keepToOracle(entities);
  return { entities, autoJoin: !dice.oneIn(5), batch: dice.oneIn(4) };
}

/** Leaves out the shapes on which MikroORM 7.2 itself is at fault. */
function keepToOracle(entities: EntitySpec[]): void {
  for (const { key, filters, links } of entities) {
    // It writes invalid SQL for a strict filter behind a nullable reference to a composite key.
    if (key === 'pair' && filters.site === 'strict') filters.site = 'plain';
    // The `filters` option of one reference also applies to those that are declared after it.
    for (const link of links.filter((each) => !isMany(each)).slice(0, -1)) link.alive = undefined;
    // Where a filter joins a table whose filter joins another, `em.find` leaves out the filters of the last.
    if (links[0]!.to.filters.joined) filters.joined = false;
  }
}

/** For the message of a failed test. */
export function describeModel(model: ModelSpec): string {
  return JSON.stringify(model, (key, value) => (['from', 'to', 'owner'].includes(key) ? value?.name : value));
}
