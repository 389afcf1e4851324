import type { Dice } from './dice.js';
import { REFERENCES, type EntityName } from './model.js';
import { DAYS, Expressions, type Rows } from './random-expressions.js';

export interface Request {
  code: string;
  args: Record<string, unknown>;
}

const ROOTS: EntityName[] = ['Person', 'Person', 'Team', 'Tag', 'Note'];

/** A valid query that may use any part of the language but cursors. */
export function randomQuery(dice: Dice, hazards = false): Request {
  const write = new Expressions(dice, hazards);
  const entity = dice.pick(ROOTS);
  const rest = dice.oneIn(8)
    ? `@id == ${write.value([1, 2, 3, 4])} ${selection(write, [entity], 2)}`
    : list(write, [entity], 2);
  return { code: `${entity} ${rest}`, args: write.args };
}

/** An entity with a filter and a sort, for a test to page through. */
export function randomOrder(dice: Dice): Request {
  const write = new Expressions(dice);
  const rows: Rows = [dice.pick(ROOTS)];
  return { code: `${rows[0]} ${dice.oneIn(3) ? filter(write, rows) : ''} ${sort(write, rows)}`, args: write.args };
}

function list(write: Expressions, rows: Rows, depth: number): string {
  const { dice } = write;
  const where = dice.oneIn(3) ? '' : filter(write, rows);
  if (dice.oneIn(7)) return `${where} ${groups(write, rows)}`;
  return `${where} ${dice.oneIn(2) ? sort(write, rows) : ''} ${window(write)} ${selection(write, rows, depth, true)}`;
}

function filter(write: Expressions, rows: Rows): string {
  return `| ${write.condition(rows, write.dice.below(3))} |`;
}

function sort(write: Expressions, rows: Rows): string {
  const { dice } = write;
  const key = () =>
    dice.either(
      () => write.number(rows, dice.below(2)),
      () => write.text(rows, dice.below(2)),
      () => (rows[0] === 'Person' ? dice.pick(['born', 'active', 'team']) : 'rank'),
    );
  const keys = dice.some(
    1,
    3,
    () => `${key()} ${dice.pick(['', 'desc'])} ${dice.pick(['', '', 'nulls first', 'nulls last'])}`,
  );
  return `sort ${keys.join(', ')}`;
}

function window(write: Expressions): string {
  const { dice } = write;
  const position = () =>
    dice.either(
      () => '',
      () => `page ${write.value([1, 2])}`,
      () => `offset ${write.value([0, 1, 3])}`,
    );
  return `${dice.oneIn(2) ? `limit ${write.value([2, 3, 1, 0])} ${position()}` : ''} ${dice.oneIn(3) ? 'with total' : ''}`;
}

function groups(write: Expressions, rows: Rows): string {
  const { dice } = write;
  const own: Rows = [rows[0]];
  const [fill, keys] = rows[0] === 'Person' && dice.oneIn(3) ? periods(write) : ['', groupKeys(write, own)];
  const across = () =>
    rows[0] === 'Team' ? `${write.statistic()}people.rank)` : `countDistinct(${write.collection(rows[0])[0]}.rank)`;
  const measure = dice.either(
    () => `${dice.pick(['sum', 'min', 'max'])}(rank)`,
    () => `${write.statistic()}${write.number(own, 0)})`,
  );
  const items = [
    ...keys.map((_, index) => `g${index}`),
    'n: count()',
    `s: ${measure}`,
    ...dice.some(0, 1, () => `c: ${across()}`),
  ];
  if (keys.length === 0) return `group { ${items.join(', ')} }`;
  if (dice.oneIn(3))
    items.push(`w: ${dice.pick(['rank()', 'running(count())', 'previous(g0)', `previous(${measure})`])}`);
  const having = dice.oneIn(3) ? `having count() ${dice.pick(['>', '==', '<'])} ${write.value([1, 2])}` : '';
  const order = dice.oneIn(2) ? `sort ${dice.pick(['n', 's desc'])}` : '';
  const named = keys.map((key, index) => `g${index}: ${key}`).join(', ');
  return `group ${named} ${fill} ${having} ${order} ${window(write)} { ${items.join(', ')} }`;
}

function groupKeys(write: Expressions, own: Rows): string[] {
  const { dice } = write;
  const facet = () => `${write.collection(own[0])[0]}.${dice.pick(['rank', 'name', '@id'])}`;
  const key = () => (dice.oneIn(2) ? write.number(own, 0) : write.text(own, 1));
  return dice.some(0, 2, (index) => (index === 0 && dice.oneIn(3) ? facet() : key()));
}

function periods(write: Expressions): [fill: string, keys: string[]] {
  return [`fill ${write.value(DAYS)} to ${write.value(DAYS)}`, [write.day()]];
}

function windowItem(write: Expressions, rows: Rows): string {
  return write.dice.either(
    () => 'rank()',
    () => `running(${write.number(rows, 1)})`,
    () => `previous(${write.text(rows, 0)})`,
    () => `rank - previous(${write.number(rows, 1)})`,
  );
}

function selection(write: Expressions, rows: Rows, depth: number, inList = false): string {
  const { dice } = write;
  const references = Object.entries(REFERENCES[rows[0]]);
  const values = [
    () => write.number(rows, dice.below(3)),
    () => write.text(rows, dice.below(2)),
    () => write.condition(rows, dice.below(2)),
    () => (references.length > 0 ? dice.pick(references)[0] : 'open'),
  ];
  const nested = () => {
    if (references.length > 0 && dice.oneIn(3)) {
      const [name, target] = dice.pick(references);
      return `${name} ${dice.oneIn(3) ? filter(write, [target, ...rows]) : ''} ${selection(write, [target, ...rows], depth - 1)}`;
    }
    const [path, target] = write.collection(rows[0]);
    return `${path} ${list(write, [target, ...rows], depth - 1)}`;
  };
  const items = dice.some(
    1,
    3,
    (index) => `k${index}: ${depth > 0 && dice.oneIn(2) ? nested() : dice.either(...values)}`,
  );
  if (inList && dice.oneIn(5)) items.push(`w: ${windowItem(write, rows)}`);
  return `{ ${items.join(', ')} }`;
}
