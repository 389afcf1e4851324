import type { Args } from './signatures.js';

export interface Request {
  readonly code: string;
  readonly args: Args;
}

/** Adds a value to the arguments, and gives the `?name` that stands for it. */
export type Bind = (value: unknown) => string;

/** What a builder has gathered for one list. */
export interface Parts {
  readonly filters: readonly ((bind: Bind) => string)[];
  readonly sort: readonly string[];
  readonly limit?: number;
  readonly position?: readonly ['page' | 'offset', number];
  readonly fields: readonly string[];
  readonly includes: readonly (readonly [relation: string, parts: Parts])[];
}

export const NO_PARTS: Parts = { filters: [], sort: [], fields: [], includes: [] };

/** Values are named by position, so the same steps always give the same text, which the server has cached. */
export function request(write: (bind: Bind) => string): Request {
  const args: Record<string, unknown> = {};
  let count = 0;
  const code = write((value) => {
    const name = `p${++count}`;
    args[name] = value;
    return `?${name}`;
  });
  return { code, args };
}

/** A name stays one name, whatever it holds. */
export function quote(name: string): string {
  return /^@?[a-z_]\w*$/i.test(name) ? name : `\`${name.replaceAll('`', '``')}\``;
}

export function filterText({ filters }: Parts, bind: Bind): string {
  return filters.length > 0 ? ` | ${filters.map((filter) => filter(bind)).join(' and ')} |` : '';
}

export function clausesText(parts: Parts, bind: Bind): string {
  const { sort, limit, position } = parts;
  return [
    filterText(parts, bind),
    sort.length > 0 ? ` sort ${bind(sort)}` : '',
    limit === undefined ? '' : ` limit ${bind(limit)}`,
    position ? ` ${position[0]} ${bind(position[1])}` : '',
  ].join('');
}

export function selectionText({ fields, includes }: Parts, bind: Bind): string {
  const items = [
    ...(fields.length > 0 ? fields : ['*']).map((field) => (field === '*' ? field : quote(field))),
    ...includes.map(([relation, parts]) => quote(relation) + clausesText(parts, bind) + selectionText(parts, bind)),
  ];
  return ` { ${items.join(', ')} }`;
}
