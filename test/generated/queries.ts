import type { Dice } from '../world/dice.js';
import type { EntitySpec, ModelSpec } from './model.js';
import { idOf, NAMES, NUMBERS, ROWS } from './rows.js';
import { stepsFrom } from './view.js';

/** Writes queries for a generated model. A few name what is closed or missing, since errors must not differ either. */
export class Queries {
  constructor(
    private readonly dice: Dice,
    private readonly model: ModelSpec,
  ) {}

  query(): string {
    const entity = this.dice.pick(this.model.entities);
    if (!this.dice.oneIn(3)) return `${entity.name} ${this.list(entity, 2, true)}`;
    return `${entity.name} @id == ${JSON.stringify(idOf(entity, this.dice.pick(ROWS)))} ${this.selection(entity, 2, true)}`;
  }

  /** Mostly one whose rows are tied to a value, which a live query narrows its watch by. */
  anchored(): string {
    const { dice } = this;
    const entity = dice.pick(this.model.entities);
    const { name, to, many } = this.step(entity);
    const id = JSON.stringify(idOf(to, dice.pick(ROWS)));
    const anchor = dice.pick([
      many ? `some(${name}, @id == ${id})` : `${name} == ${id}`,
      `name == ${JSON.stringify(dice.pick(NAMES))}`,
      `n in [1, ${dice.pick(ROWS)}]`,
    ]);
    const page = dice.pick(['', 'sort n limit 2 with total']);
    return dice.oneIn(3) ? this.query() : `${entity.name} | ${anchor} | ${page} ${this.selection(entity, 2, false)}`;
  }

  condition(entity: EntitySpec, depth: number): string {
    const { dice } = this;
    const step = this.step(entity);
    const simple = [
      () => `${this.number(entity, depth)} ${dice.pick(['==', '!=', '<', '>'])} ${dice.pick(NUMBERS) ?? 0}`,
      () => `name ${dice.pick(['==', '!='])} ${JSON.stringify(dice.pick(NAMES))}`,
      () => (entity.box ? `box ${dice.pick(['==', '!='])} null` : 'can(update)'),
      () =>
        step.many
          ? `some(${step.name})`
          : `${step.name} == ${JSON.stringify(dice.oneIn(2) ? null : idOf(step.to, dice.pick(ROWS)))}`,
      // Overflows on some rows, which must not include hidden ones.
      () => `if(${this.number(entity, 0)} == 7, 1e308, 0) / 1 * (10 / 1) > 0`,
    ];
    if (depth <= 0) return dice.either(...simple);
    return dice.either(
      () => dice.either(...simple),
      () =>
        `(${this.condition(entity, depth - 1)} ${dice.pick(['and', 'or', 'and not'])} ${this.condition(entity, depth - 1)})`,
      () =>
        `${dice.pick(['some', 'none', 'every'])}(${step.many ? step.name : step.to.name}, ${this.condition(step.to, depth - 1)})`,
    );
  }

  private step(entity: EntitySpec) {
    const steps = stepsFrom(this.model, entity).filter(({ closed }) => !closed || this.dice.oneIn(20));
    return steps.length > 0 ? this.dice.pick(steps) : { name: entity.name, to: entity, many: true };
  }

  private number(entity: EntitySpec, depth: number): string {
    const { dice } = this;
    const isOpen = (mask: string) => ['none', 'shown'].includes(mask) || dice.oneIn(20);
    const fields = [
      'n',
      ...(isOpen(entity.rank) ? ['rank', 'rank'] : []),
      ...(entity.box && isOpen(entity.box.deep) ? ['box.deep'] : []),
    ];
    if (depth <= 0 || dice.oneIn(2)) return dice.pick(fields);
    const { name, to, many } = this.step(entity);
    if (!many) return `${name}.${this.number(to, 0)}`;
    return dice.oneIn(2) ? `count(${name})` : `${dice.pick(['sum', 'max'])}(${name}, ${this.number(to, depth - 1)})`;
  }

  /** Only a list that has one parent, or none, can have cursors. */
  private list(entity: EntitySpec, depth: number, single: boolean): string {
    const { dice } = this;
    const filter = dice.oneIn(2) ? `| ${this.condition(entity, dice.below(3))} |` : '';
    if (dice.oneIn(8))
      return `${filter} group g: ${this.number(entity, 1)} { g, c: count(), s: sum(${this.number(entity, 0)}) }`;
    const page = dice.oneIn(3) ? '' : `limit ${1 + dice.below(2)} with ${single ? 'total, cursors' : 'total'}`;
    const direction = dice.pick(['', 'desc']);
    if (entity.pay && dice.oneIn(2))
      return `${filter} sort k ${direction} ${page} { ... on ${entity.name}B { k: pay } }`;
    const sort = dice.oneIn(2) ? `sort ${this.number(entity, 1)} ${direction}` : '';
    return `${filter} ${sort} ${page} ${this.selection(entity, depth, false)}`;
  }

  private selection(entity: EntitySpec, depth: number, single: boolean): string {
    const { dice } = this;
    const nested = () => {
      const { name, to, many } = this.step(entity);
      if (name === entity.name) return 'n';
      return `${name} ${many ? this.list(to, depth - 1, single) : this.selection(to, depth - 1, single)}`;
    };
    const values = [() => this.number(entity, 2), () => this.condition(entity, 1), () => (entity.box ? 'box' : 'name')];
    const items = dice.some(
      1,
      3,
      (index) => `k${index}: ${depth > 0 && !dice.oneIn(3) ? nested() : dice.either(...values)}`,
    );
    const extra = dice.oneIn(40) ? 'rnak' : dice.pick(['', '*', entity.pay ? `... on ${entity.name}A { * }` : '']);
    return `{ ${[...items, extra].filter(Boolean).join(', ')} }`;
  }
}
