import {
  allLinks,
  detailsOf,
  isMany,
  ownedName,
  type EntitySpec,
  type LinkSpec,
  type Mask,
  type ModelSpec,
} from './model.js';
import { SITE, type Row, type World } from './rows.js';

/** What the caller may see and do in one world, worked out from the docs alone. */
export class View {
  constructor(
    readonly model: ModelSpec,
    readonly world: World,
  ) {}

  row(entity: EntitySpec, n: number | null | undefined): Row | undefined {
    return this.world.rows[entity.name]!.find((row) => row.n === n);
  }

  /** `alive` is the `filters` option of the relation that led to the row. */
  meetsFilters({ filters }: EntitySpec, row: Row, alive?: boolean): boolean {
    const isOfSite = !filters.site || row.site === SITE || (filters.site === 'shared' && row.site === null);
    return isOfSite && !(row.gone && filters.alive && (alive ?? filters.alive === 'on'));
  }

  /** Whether rules can see it. */
  exists(entity: EntitySpec, row: Row, alive?: boolean, viaOwner = false): boolean {
    const hiding = entity.links.filter(
      ({ kind, to }) => kind === 'required' || (kind === 'nullable' && to.filters.site === 'strict'),
    );
    const meets = ({ name, to, alive: own }: LinkSpec) =>
      row.refs[name] === null || this.meetsFilters(to, this.row(to, row.refs[name])!, alive ?? own);
    const hasOwner = !entity.owner || viaOwner || this.exists(entity.owner, this.row(entity.owner, row.owner)!);
    return this.meetsFilters(entity, row, alive) && (!this.model.autoJoin || hiding.every(meets)) && hasOwner;
  }

  reads(entity: EntitySpec, row: Row, alive?: boolean, viaOwner = false): boolean {
    const hasOwner = !entity.owner || viaOwner || this.reads(entity.owner, this.row(entity.owner, row.owner)!);
    return this.exists(entity, row, alive, true) && (entity.read === 'all' || row.open) && hasOwner;
  }

  /** Its rules allow an update or a delete, and its owners' an update. */
  writes(entity: EntitySpec, row: Row): boolean {
    const isOwn = (entity.write !== 'mine' || row.mine) && (entity.filters.site !== 'shared' || row.site === SITE);
    return isOwn && (!entity.owner || this.writes(entity.owner, this.row(entity.owner, row.owner)!));
  }

  hasOwnSibling(entity: EntitySpec, owner: number): boolean {
    return this.world.rows[entity.name]!.some(
      (row) => row.owner === owner && row.mine && this.exists(entity, row, undefined, true),
    );
  }

  /** The numbers of the rows that a link shows, from its owning side or from the other. */
  linked(link: LinkSpec, n: number, back: boolean): number[] {
    const pairs = isMany(link)
      ? this.world.pairs[link.name]!
      : this.world.rows[link.from.name]!.map((row) => ({ near: row.n, far: row.refs[link.name]! }));
    return pairs
      .filter(({ near, far }) => (back ? far : near) === n && far !== null)
      .filter(
        ({ near, far }) =>
          shows(link.mask, this.row(link.from, near)!) && shows(link.back?.mask, this.row(link.to, far)!),
      )
      .map(({ near, far }) => (back ? near : far))
      .filter((other) =>
        back
          ? this.reads(link.from, this.row(link.from, other)!, link.back!.alive)
          : this.reads(link.to, this.row(link.to, other)!, link.alive),
      )
      .sort();
  }

  details(detail: EntitySpec, owner: number): number[] {
    return this.world.rows[detail.name]!.filter(
      (row) => row.owner === owner && this.reads(detail, row, undefined, true),
    ).map(({ n }) => n);
  }

  fields(entity: EntitySpec, row: Row) {
    const { box } = row;
    const deep = box && shows(entity.box!.deep, row) ? box.deep : null;
    const isEmpty = !box || (entity.box!.storage === 'inline' && box.top === null && deep === null);
    return {
      ...row,
      kind: entity.pay && row.kind,
      rank: shows(entity.rank, row) ? row.rank : null,
      pay: row.kind === 'B' || shows(entity.pay, row) ? row.pay : null,
      box: isEmpty ? null : { ...box, deep },
      refs: undefined,
    };
  }

  /** All that any request can reach, as text. Two worlds with the same text must give the same answers. */
  describe(): string {
    const seen = new Map<string, unknown>();
    const visit = (entity: EntitySpec, n: number): number => {
      const key = `${entity.name} ${n}`;
      if (seen.has(key)) return n;
      const row = this.row(entity, n)!;
      seen.set(key, undefined);
      seen.set(key, [
        this.fields(entity, row),
        this.reads(entity, row),
        this.writes(entity, row),
        // Leaving a row meets the rule on its side of the link, and a refusal is an answer.
        entity.links.map(({ name, to, back }) => !row.refs[name] || shows(back?.mask, this.row(to, row.refs[name])!)),
        entity.owner && visit(entity.owner, row.owner!),
        relationsOf(this.model, entity).map(({ link, back, to }) =>
          this.linked(link, n, back).map((other) => [visit(to, other), this.place(link, n, other, back)]),
        ),
        detailsOf(this.model, entity).map((detail) => [
          this.details(detail, n).map((each) => visit(detail, each)),
          detail.write === 'sibling' && this.hasOwnSibling(detail, n),
        ]),
      ]);
      return n;
    };
    for (const entity of this.model.entities) {
      for (const row of this.world.rows[entity.name]!) if (this.reads(entity, row)) visit(entity, row.n);
    }
    return JSON.stringify([...seen].sort());
  }

  private place(link: LinkSpec, n: number, other: number, back: boolean): unknown {
    const pair =
      link.kind === 'pivot' &&
      this.world.pairs[link.name]!.find(({ near, far }) => near === (back ? other : n) && far === (back ? n : other));
    return pair && shows(link.score, pair) ? pair.score : null;
  }
}

export function shows(mask: Mask | 'hidden' | 'unlisted' | undefined, row: { shown: boolean }): boolean {
  return mask === undefined || mask === 'none' || (mask === 'shown' && row.shown);
}

export interface Relation {
  name: string;
  link: LinkSpec;
  /** It is the collection at the far end. */
  back: boolean;
  to: EntitySpec;
  many: boolean;
  closed: boolean;
}

/** The marked links of an entity, from whichever end it has. */
export function relationsOf(model: ModelSpec, entity: EntitySpec): Relation[] {
  return allLinks(model).flatMap((link) => {
    const closed = link.mask === 'closed' || link.back?.mask === 'closed';
    return [
      ...(link.from === entity && link.marked
        ? [{ name: link.name, link, back: false, to: link.to, many: isMany(link), closed }]
        : []),
      ...(link.to === entity && link.back
        ? [{ name: link.back.name, link, back: true, to: link.from, many: true, closed }]
        : []),
    ];
  });
}

/** Every step that a query can take from an entity: links, details and the owner. */
export function stepsFrom(model: ModelSpec, entity: EntitySpec): Pick<Relation, 'name' | 'to' | 'many' | 'closed'>[] {
  return [
    ...relationsOf(model, entity),
    ...detailsOf(model, entity).map((to) => ({ name: ownedName(to), to, many: true, closed: false })),
    ...(entity.owner ? [{ name: '@parent', to: entity.owner, many: false, closed: false }] : []),
  ];
}
