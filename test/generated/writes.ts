import type { Dice } from '../world/dice.js';
import { detailsOf, ownedName, type EntitySpec, type ModelSpec } from './model.js';
import { Queries } from './queries.js';
import { idOf, NAMES, NUMBERS, ROWS } from './rows.js';
import { relationsOf } from './view.js';

type Data = Record<string, unknown>;

export interface Write {
  code: string;
  args: Data;
}

/** Writes that may name any row of a generated model, readable or not. The data is in the text or in an argument. */
export class Writes {
  private made = 0;

  constructor(
    private readonly dice: Dice,
    private readonly model: ModelSpec,
  ) {}

  write(): Write {
    const { dice } = this;
    const entity = dice.pick(this.model.entities);
    const target = () => `${entity.name} @id == ${JSON.stringify(this.id(entity))}`;
    const filtered = () => `${entity.name} | ${new Queries(dice, this.model).condition(entity, 1)} |`;
    const [head, data] = dice.either<[string, Data?]>(
      () => [`update ${target()}`, this.patch(entity)],
      () => [`update ${target()}`, this.patch(entity)],
      () => [`update ${filtered()}`, this.patch(entity)],
      () => [`create ${entity.name}`, this.created(entity, false)],
      () => [`create ${entity.name}`, this.created(entity, false)],
      () => [`delete ${dice.oneIn(2) ? target() : filtered()}`],
    );
    const inText = dice.oneIn(2);
    const returning = head.startsWith('update') ? 'returning { * }' : '';
    return {
      code: `${head} ${data ? (inText ? textOf(data) : '?data') : ''} ${returning}`,
      args: inText ? {} : { data },
    };
  }

  private id(entity: EntitySpec): unknown {
    return idOf(entity, this.dice.pick(ROWS));
  }

  private patch(entity: EntitySpec): Data {
    const { dice } = this;
    const relations = relationsOf(this.model, entity).map(({ name, to, many }) => (): Data => {
      if (!many) return { [name]: dice.oneIn(4) ? null : this.id(to) };
      return {
        [name]: dice.either<unknown>(
          () => ({ '@add': [this.id(to)] }),
          () => ({ '@del': [this.id(to)] }),
          () => [this.id(to)],
        ),
      };
    });
    const details = detailsOf(this.model, entity).map((detail) => (): Data => ({
      [ownedName(detail)]: dice.either<unknown>(
        () => ({ '@add': [this.created(detail, true)] }),
        () => ({ '@set': [{ '@id': this.id(detail), rank: 9 }] }),
        () => ({ '@del': [this.id(detail)] }),
        () => [],
      ),
    }));
    const box = () =>
      dice.pick(
        entity.box!.storage === 'classes'
          ? [{ type: 'bag' }, { type: 'bag' }, { type: 'safe', top: 9 }, null]
          : [{ top: 9 }, { deep: 9 }, null],
      );
    return dice.either<Data>(
      () => ({ name: dice.pick(NAMES) }),
      () => ({ rank: dice.pick(NUMBERS) }),
      () => dice.pick([{ site: null }, { site: 'b' }, { mine: true }, { mine: false }]),
      ...(entity.box ? [() => ({ box: box() })] : []),
      ...(entity.owner ? [() => ({ '@parent': this.id(entity.owner!) })] : []),
      ...relations,
      ...details,
    );
  }

  /** Half of the time it has the key of a stored row, and then its links name that row where they can. */
  private created(entity: EntitySpec, nested: boolean): Data {
    const { dice } = this;
    const n = dice.oneIn(2) ? dice.pick(ROWS) : 10 + this.made++;
    const links = entity.links.filter(({ kind, marked }) => marked && (kind === 'required' || dice.oneIn(2)));
    const id = idOf(entity, n);
    const key = entity.key === 'owner' && nested ? { no: n } : { '@id': id };
    return {
      ...(entity.key !== 'serial' && key),
      ...(entity.pay && { '@type': entity.name + dice.pick(['A', 'B']) }),
      ...(entity.owner && !nested && entity.key !== 'owner' && { '@parent': this.id(entity.owner) }),
      ...Object.fromEntries(
        links.map(({ name, to, kind }) => {
          const target = to === entity && n < 10 ? id : this.id(to);
          return [name, kind === 'required' || kind === 'nullable' ? target : [target]];
        }),
      ),
      mine: !dice.oneIn(5),
    };
  }
}

function textOf(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(textOf).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  const entries = Object.entries(value);
  if (/^@(add|set|del)$/.test(entries[0]?.[0] ?? ''))
    return entries.map(([key, inner]) => `${key} ${textOf(inner)}`).join(' ');
  return `{ ${entries.map(([key, inner]) => `${key}: ${textOf(inner)}`).join(', ')} }`;
}
