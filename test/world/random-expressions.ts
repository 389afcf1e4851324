import type { Dice } from './dice.js';
import { COLLECTIONS, REFERENCES, type EntityName } from './model.js';
import { INSTANTS, NAMES, RANKS } from './random-rows.js';

/** The entity of the current row first, then those of the enclosing rows. */
export type Rows = readonly [EntityName, ...EntityName[]];

const ORDERINGS = ['==', '!=', '<', '<=', '>', '>='];
const PARTS = ['quarter', 'month', 'week', 'weekday', 'day', 'hour'];
const ZONES = ['Asia/Tokyo', 'America/Lima', 'UTC'];
export const DAYS = ['2020-01-01', '2020-01-31', '2020-02-01', '2020-02-10'];

/** Writes well-typed expressions, and gathers the arguments that they use. */
export class Expressions {
  readonly args: Record<string, unknown> = {};

  /** `hazards` adds arithmetic that overflows for some rows. */
  constructor(
    readonly dice: Dice,
    private readonly hazards = false,
  ) {}

  condition(rows: Rows, depth: number): string {
    const { dice } = this;
    const inner = () => this.condition(rows, depth - 1);
    const simple = [
      () => `${this.number(rows, depth)} ${dice.pick(ORDERINGS)} ${this.value(RANKS, true)}`,
      () => `${this.text(rows, depth)} ${dice.pick(ORDERINGS)} ${this.value(NAMES, true)}`,
      () => `${this.number(rows, depth)} ${dice.pick(ORDERINGS)} ${this.number(rows, depth)}`,
      () => `${this.text(rows, depth)} ${dice.pick(['==', '!=', '<'])} ${this.text(rows, depth)}`,
      () => `${this.field(rows, 'name')} ${dice.pick(['in', 'not in'])} ${this.list(NAMES)}`,
      () => `${this.field(rows, 'rank')} ${dice.pick(['in', 'not in'])} ${this.list(RANKS)}`,
      () => `${this.number(rows, depth)} ${dice.pick(['between', 'not between'])} 0 and ${this.value(RANKS)}`,
      () =>
        `${this.field(rows, 'name')} ${dice.pick(['like', 'not like', 'ilike'])} ${this.value(['a%', '_a%', '%b'])}`,
      () => `${dice.pick(['contains', 'startsWith', 'endsWith'])}(${this.text(rows, 0)}, ${this.value(NAMES)})`,
      () => `search(${this.text(rows, 0)}, ${this.value(['Á', 'b A', 'BÄb', ''])})`,
      () => this.aboutPerson(rows),
    ];
    if (depth <= 0) return dice.either(...simple);
    return dice.either(
      () => dice.either(...simple),
      () => `(${inner()} and ${inner()})`,
      () => `(${inner()} or ${inner()})`,
      () => `(not ${inner()})`,
      () =>
        this.over(
          rows,
          (path, each) => `${dice.pick(['some', 'none', 'every'])}(${path}, ${this.condition(each, depth - 1)})`,
        ),
      () => this.over(rows, (path) => `${path}.rank ${dice.pick(ORDERINGS)} ${this.value(RANKS, true)}`, false),
    );
  }

  number(rows: Rows, depth: number): string {
    const { dice } = this;
    const inner = () => this.number(rows, depth - 1);
    const field = () => this.field(rows, dice.pick(['rank', 'salary', '@id']));
    if (depth <= 0) return field();
    return dice.either(
      field,
      () => `(${inner()} ${dice.pick(['+', '-', '*'])} ${dice.either(inner, () => this.value(RANKS))})`,
      () => `(${this.field(rows, 'rank')} ${dice.pick(['/', '%'])} ${this.value([0, 2, 4])})`,
      () => `${dice.pick(['abs', 'floor', 'ceil', 'round', '-'])}(${inner()})`,
      () => `length(${this.text(rows, depth - 1)})`,
      () => `coalesce(${inner()}, ${this.value(RANKS)})`,
      () => `if(${this.condition(rows, depth - 1)}, ${inner()}, ${inner()})`,
      () =>
        this.over(rows, (path, each) => `count(${path}${dice.oneIn(2) ? `, ${this.condition(each, depth - 1)}` : ''})`),
      () =>
        this.over(
          rows,
          (path, each) => `${dice.pick(['sum', 'min', 'max'])}(${path}, ${this.number(each, depth - 1)})`,
        ),
      () => this.over(rows, (path, each) => `${this.statistic()}${path}, ${this.number(each, depth - 1)})`),
      () => this.over(rows, (path) => `countDistinct(${path}.name)`),
      () =>
        rows[0] === 'Person' ? `sum(deep(${dice.pick(['boss', 'people', 'tags.people.boss'])}), @depth)` : field(),
      () => (this.hazards ? `(if(${this.condition(rows, 0)}, 1e308, 0) / 1 * (10 / 1))` : field()),
    );
  }

  text(rows: Rows, depth: number): string {
    const inner = () => this.text(rows, depth - 1);
    const field = () => this.field(rows, 'name');
    if (depth <= 0) return field();
    return this.dice.either(
      field,
      () => `concat(${inner()}, ${inner()})`,
      () => `lower(upper(${inner()}))`,
      () => `coalesce(${inner()}, ${this.value(NAMES)})`,
      () => `substring(${inner()}, ${this.field(rows, 'rank')}, ${this.value(RANKS)})`,
      () => `replace(${inner()}, ${this.value(NAMES)}, ${this.dice.either(field, () => this.value(NAMES))})`,
      () => this.over(rows, (path) => `${this.dice.pick(['min', 'max'])}(${path}.name)`),
    );
  }

  /** The start of a call, up to its collection or value. The fractions keep every result exact. */
  statistic(): string {
    return this.dice.either(
      () => 'countDistinct(',
      () => 'median(',
      () => `percentile(${this.value([0, 0.25, 0.75, 1])}, `,
    );
  }

  /** A date of a person's. */
  day(units = ['week', 'month', 'quarter']): string {
    const start = this.dice.oneIn(2) ? `startOf(${this.value(units)}, ` : 'date(';
    return `${start}born${this.dice.oneIn(4) ? '' : `, ${this.value(ZONES)}`})`;
  }

  /** A path with at least one step to many. */
  collection(entity: EntityName): [path: string, target: EntityName] {
    const steps: string[] = [];
    let [target, many] = [entity, false];
    while (!many || (steps.length < 3 && this.dice.oneIn(4))) {
      const choices = { ...COLLECTIONS[target], ...(steps.length < 2 || many ? REFERENCES[target] : {}) };
      const [name, next] = this.dice.pick(
        Object.entries(Object.keys(choices).length > 0 ? choices : REFERENCES[target]),
      );
      many ||= name in COLLECTIONS[target];
      steps.push(name);
      if (target === next && !steps[0]!.startsWith('deep') && this.dice.oneIn(3)) {
        const most = this.dice.oneIn(3) ? `, ${this.value([0, 1, 2, 20])}` : '';
        steps.splice(0, steps.length, `deep(${steps.join('.')}${most})`, ...steps.slice(1).fill(''));
        many = true;
      }
      target = next;
    }
    return [steps.filter(Boolean).join('.'), target];
  }

  /** As a literal or as an argument. */
  value(choices: readonly unknown[], mayBeNull = false): string {
    return this.written(mayBeNull && this.dice.oneIn(6) ? null : this.dice.pick(choices));
  }

  written(value: unknown): string {
    if (!this.dice.oneIn(3)) return JSON.stringify(value);
    const name = `a${Object.keys(this.args).length}`;
    this.args[name] = value;
    return `?${name}`;
  }

  private list(choices: readonly unknown[]): string {
    return this.written(this.dice.some(0, 3, () => this.dice.pick([...choices, null])));
  }

  private over(rows: Rows, write: (path: string, each: Rows) => string, entityToo = true): string {
    const whole = entityToo && this.dice.oneIn(6) ? this.dice.pick(['Person', 'Tag', 'Note'] as const) : undefined;
    const [path, target] = whole ? [whole, whole] : this.collection(rows[0]);
    return write(path, [target, ...rows]);
  }

  /** A field of this row, of an enclosing one, or of one that references lead to. */
  private field(rows: Rows, name: string): string {
    const up = this.dice.oneIn(4) ? this.dice.below(rows.length) : 0;
    let [path, entity] = ['^.'.repeat(up), rows[up] as EntityName];
    for (let step = 0; step < 2 && Object.keys(REFERENCES[entity]).length > 0 && this.dice.oneIn(3); step++) {
      const [reference, target] = this.dice.pick(Object.entries(REFERENCES[entity]));
      [path, entity] = [`${path}${reference}.`, target];
    }
    return `${path}${name === 'salary' && entity !== 'Person' ? 'rank' : name}`;
  }

  private aboutPerson([entity]: Rows): string {
    if (entity !== 'Person') return 'open';
    return this.dice.either(
      () => 'active',
      () => `born ${this.dice.pick(ORDERINGS)} ${this.value(INSTANTS, true)}`,
      () => `born ${this.dice.pick(ORDERINGS)} boss.born`,
      () => `month(born) == ${this.value([1, 2])}`,
      () => `${this.dice.pick(PARTS)}(born, ${this.value(ZONES)}) > ${this.value([1, 4, 12])}`,
      () => `${this.day()} ${this.dice.pick(ORDERINGS)} ${this.value(DAYS, true)}`,
      () => `${this.dice.pick(['daysBetween', 'secondsBetween'])}(born, boss.born) ${this.dice.pick(ORDERINGS)} 1`,
      // With a hazard, any rank but 0 leaves the calendar.
      () => `born + rank * ${this.hazards ? '#P900000Y' : '#P1D'} > ${this.value(INSTANTS)}`,
      () =>
        `${this.dice.pick(['team', 'boss', 'boss.team'])} ${this.dice.pick(['==', '!='])} ${this.value([1, 2, 3, 4], true)}`,
    );
  }
}
