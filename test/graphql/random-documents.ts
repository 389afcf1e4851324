import type { Json } from '../support/index.js';
import type { Dice } from '../world/dice.js';
import { COLLECTIONS, type EntityName, REFERENCES } from '../world/model.js';
import { INSTANTS, NAMES, RANKS, SALARIES } from '../world/random-rows.js';

/** One read, written in GraphQL and in the language. */
export interface Twin {
  readonly graphql: { query: string; variables: object };
  readonly code: string;
  /** From the language's result to what GraphQL must give. */
  readonly convert: (result: Json) => Json;
}

interface Pair {
  readonly graphql: string;
  readonly code: string;
}

interface Item extends Pair {
  readonly convert: (value: Json) => Json;
}

const FIELDS: Record<string, readonly [type: string, values: readonly unknown[]]> = {
  rowId: ['Int', [1, 2, 3]],
  name: ['String', NAMES],
  rank: ['Int', RANKS],
  salary: ['Decimal', SALARIES],
  born: ['DateTime', INSTANTS],
};
const OPERATORS = Object.entries({ eq: '==', ne: '!=', gt: '>', gte: '>=', lt: '<', lte: '<=' });
const ORDERS = ['asc', 'desc', 'asc nulls first', 'desc nulls last'];

const same = (value: Json): Json => value;
const nameOf = (field: string): string => (field === 'rowId' ? '@id' : field);

export function randomTwin(dice: Dice): Twin {
  const declared: string[] = [];
  const variables: Record<string, unknown> = {};

  /** A literal or a variable. */
  function given(type: string, value: unknown): string {
    if (dice.oneIn(2)) return JSON.stringify(value);
    const name = `v${declared.length}`;
    declared.push(`$${name}: ${type}`);
    variables[name] = value;
    return `$${name}`;
  }

  const fieldOf = (entity: EntityName): string => dice.pick(Object.keys(FIELDS).slice(0, entity === 'Person' ? 5 : 3));

  /** Calls one of the functions with a relation of its kind, or else `plain`. */
  function through<T>(
    entity: EntityName,
    depth: number,
    plain: () => T,
    one: (name: string, target: EntityName) => T,
    many: (name: string, target: EntityName) => T,
  ): T {
    const relations = [
      ...Object.entries(REFERENCES[entity]).map((each) => () => one(...each)),
      ...Object.entries(COLLECTIONS[entity]).map((each) => () => many(...each)),
    ];
    return depth > 0 && dice.oneIn(2) ? dice.either(...relations) : plain();
  }

  function where(entity: EntityName, depth: number, path = ''): Pair {
    const comparison = (): Pair => {
      const [field, [name, sign]] = [fieldOf(entity), dice.pick(OPERATORS)];
      const [type, values] = FIELDS[field]!;
      const value = (name === 'eq' || name === 'ne') && dice.oneIn(4) ? null : dice.pick(values);
      return {
        graphql: `{ ${field}: { ${name}: ${given(type, value)} } }`,
        code: `${path}${nameOf(field)} ${sign} ${JSON.stringify(value)}`,
      };
    };
    const logical = (): Pair => {
      const [word, a] = [dice.pick(['and', 'or', 'not']), where(entity, depth - 1, path)];
      if (word === 'not') return { graphql: `{ not: ${a.graphql} }`, code: `not (${a.code})` };
      const b = where(entity, depth - 1, path);
      return { graphql: `{ ${word}: [${a.graphql}, ${b.graphql}] }`, code: `(${a.code}) ${word} (${b.code})` };
    };
    return through(
      entity,
      depth,
      depth > 0 && dice.oneIn(2) ? logical : comparison,
      (name, target) => {
        const inner = where(target, depth - 1, `${path}${name}.`);
        return { graphql: `{ ${name}: ${inner.graphql} }`, code: inner.code };
      },
      (name, target) => {
        const word = dice.pick(['some', 'none', 'every', 'count']);
        if (word === 'count')
          return { graphql: `{ ${name}: { count: { gt: 1 } } }`, code: `count(${path}${name}) > 1` };
        const inner = where(target, depth - 1);
        return {
          graphql: `{ ${name}: { ${word}: ${inner.graphql} } }`,
          code: `${word}(${path}${name}, ${inner.code})`,
        };
      },
    );
  }

  function sortKey(entity: EntityName, depth: number, path = ''): Pair {
    const order = dice.pick(ORDERS);
    const value = order.toUpperCase().replaceAll(' ', '_');
    const field = fieldOf(entity);
    return through(
      entity,
      depth,
      () => ({ graphql: `{ ${field}: ${value} }`, code: `${path}${nameOf(field)} ${order}` }),
      (name, target) => {
        const inner = sortKey(target, depth - 1, `${path}${name}.`);
        return { graphql: `{ ${name}: ${inner.graphql} }`, code: inner.code };
      },
      (name) => {
        const measure = dice.pick(['count', 'sum', 'max']);
        const [inner, end] = measure === 'count' ? [value, ''] : [`{ rank: ${value} }`, '.rank'];
        return {
          graphql: `{ ${name}Aggregate: { ${measure}: ${inner} } }`,
          code: `${measure}(${path}${name}${end}) ${order}`,
        };
      },
    );
  }

  /** A list, a connection or an aggregate. `list` is the name of the first, and `stem` starts the others. */
  function rows(entity: EntityName, depth: number, stem: string, list: string, code: string): Item {
    const filter = dice.oneIn(2) ? where(entity, 2) : undefined;
    const args = [`where: ${filter?.graphql ?? '{}'}`];
    const head = `${code} ${filter ? `| ${filter.code} |` : ''}`;
    if (dice.oneIn(5)) {
      return {
        graphql: `${stem}Aggregate(${args.join()}) { count sum { rank } min { name } }`,
        code: `${head} group { n: count(), s: sum(rank), m: min(name) }`,
        convert: ({ n, s, m }) => ({ count: n, sum: { rank: s }, min: { name: m } }),
      };
    }
    const keys = dice.some(0, 2, () => sortKey(entity, 2));
    args.push(`orderBy: [${keys.map(({ graphql }) => graphql).join()}]`);
    const sorted = `${head} ${keys.length > 0 ? `sort ${keys.map(({ code }) => code).join()}` : ''}`;
    const [size, row] = [1 + dice.below(4), selection(entity, depth)];
    const count = given('Int', size);
    if (dice.oneIn(2)) {
      const offset = dice.below(2);
      return {
        graphql: `${list}(${args.join()}, limit: ${count}, offset: ${offset}) ${row.graphql}`,
        code: `${sorted} limit ${size} offset ${offset} ${row.code}`,
        convert: (items) => items.map(row.convert),
      };
    }
    const isLast = dice.oneIn(2);
    const parts = `totalCount pageInfo { hasNextPage hasPreviousPage } edges { cursor node ${row.graphql} }`;
    return {
      graphql: `${stem}Connection(${args.join()}, ${isLast ? 'last' : 'first'}: ${count}) { ${parts} }`,
      code: `${sorted} ${row.code.replace('{', '{ @cursor,')}`,
      convert: (all) => ({
        totalCount: all.length,
        pageInfo: { hasNextPage: !isLast && all.length > size, hasPreviousPage: isLast && all.length > size },
        edges: (isLast ? all.slice(-size) : all.slice(0, size)).map((each: Json) => ({
          cursor: each['@cursor'],
          node: row.convert(each),
        })),
      }),
    };
  }

  function selection(entity: EntityName, depth: number): Item {
    const plain = (): Item => {
      const field = fieldOf(entity);
      const [graphql, code] = dice.pick([
        [field, nameOf(field)],
        [field, nameOf(field)],
        ['id', '@gid'],
        ['__typename', '@type'],
      ]);
      return { graphql: graphql!, code: code!, convert: same };
    };
    const items = dice.some(1, 3, () =>
      through(
        entity,
        depth,
        plain,
        (name, target) => {
          const inner = selection(target, depth - 1);
          return { ...inner, graphql: `${name} ${inner.graphql}`, code: `${name} ${inner.code}` };
        },
        (name, target) => rows(target, depth - 1, name, name, name),
      ),
    );
    const fields = items.map(({ graphql }, n) =>
      dice.oneIn(4) ? `... on ${entity} { k${n}: ${graphql} }` : `k${n}: ${graphql}`,
    );
    return {
      graphql: `{ ${fields.join(' ')} }`,
      code: `{ ${items.map(({ code }, n) => `k${n}: ${code}`).join()} }`,
      convert: (row) => row && Object.fromEntries(items.map(({ convert }, n) => [`k${n}`, convert(row[`k${n}`])])),
    };
  }

  const entity = dice.pick<EntityName>(['Person', 'Person', 'Team', 'Tag', 'Note']);
  const stem = entity.toLowerCase();
  const byId = (): Item => {
    const [id, row] = [1 + dice.below(4), selection(entity, 2)];
    return {
      ...row,
      graphql: `${stem}(rowId: ${given('Int!', id)}) ${row.graphql}`,
      code: `${entity} @id == ${id} ${row.code}`,
    };
  };
  const { graphql, code, convert } = dice.oneIn(5) ? byId() : rows(entity, 2, stem, `${stem}List`, entity);
  const query = `query ${declared.length > 0 ? `(${declared.join()})` : ''} { result: ${graphql} }`;
  return { graphql: { query, variables }, code, convert };
}
