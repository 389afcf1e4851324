import type { Action, AuditFinding, ExposedEntity } from '#engine';
import type { Change } from './changes.js';
import type { Report } from './report.js';
import { describeAllowed, describeOperation, rulesOf, useOf } from './wording.js';

type Row = readonly [label: string, text: string];

const WIDTH = 120;
const LABEL_WIDTH = 14;
const USES = ['read only', 'writable', 'set once', 'update only'];

const HEADINGS = {
  model: 'Start-up warnings',
  server: 'The database server',
  mapping: 'Mappings that differ from the database',
  index: 'Foreign keys with no index',
  opened: 'Newly exposed',
  changed: 'Changed',
  closed: 'Narrowed',
};

export function moduleSections({ module, operations }: Report): string[] {
  const { path, guards, instructionGuards, onlyOperations, routes, settings } = module;
  return [
    ...section(path === false ? 'FcModule, with no routes' : `FcModule at /${path.replace(/^\/+/, '')}`, [
      ['guards', guards.join(', ') || 'none'],
      ['instructions', instructionGuards.join(', ')],
      ['takes', onlyOperations ? 'only operations' : 'any text'],
      ...rowsOf(routes, describeAllowed),
      ...Object.entries(settings),
    ]),
    ...section('Operations', rowsOf(operations, describeOperation)),
  ];
}

function rowsOf<T>(named: Readonly<Record<string, T>>, describe: (value: T) => string): Row[] {
  return Object.entries(named).map(([name, value]) => [name, describe(value)]);
}

export function entitySection(name: string, entity: ExposedEntity, isRuntime: boolean): string[] {
  const { owner, base, guards, filters } = entity;
  const traits = [
    owner ? `detail of ${owner}` : 'master',
    base && `extends ${base}`,
    isRuntime && 'defined at run time',
  ];
  const properties = Object.entries(entity.properties);
  const byUse = [...Map.groupBy(properties, ([, property]) => useOf(property))];
  const rank = (use: string): number => (USES.includes(use) ? USES.indexOf(use) : USES.length);
  return section(`${name} (${traits.filter(Boolean).join(', ')})`, [
    ...actionRows(name, entity),
    ['guards', guards.join(', ')],
    ['filters', Object.keys(filters).join(', ')],
    ...byUse
      .sort(([a], [b]) => rank(a) - rank(b))
      .map(([use, group]): Row => [use, group.map(([key]) => key).join(', ')]),
    ...properties.map(([key, property]): Row => [`.${key}`, rulesOf(property, `${name}.${key}`).join('; ')]),
  ]);
}

/** One row stands for the three writes where they are alike. */
function actionRows(name: string, entity: ExposedEntity): Row[] {
  const rowOf = (action: Action): Row => [action, describeAllowed(entity[action], name)];
  const [create, ...others] = [rowOf('create'), rowOf('update'), rowOf('delete')];
  const areAlike = others.every(([, text]) => text === create[1]);
  return [rowOf('read'), ...(areAlike ? [['write', create[1]] as const] : [create, ...others])];
}

/** Findings by their kind, or changes by their effect. */
export function listSections(items: readonly (AuditFinding | Change)[]): string[] {
  return Array.from(
    Map.groupBy(items, (item) => ('kind' in item ? item.kind : item.effect)),
    ([key, group]) =>
      [`${HEADINGS[key]} (${group.length})`, ...group.map(({ place, message }) => `  ${place}: ${message}`)].join('\n'),
  );
}

/** Rows without text are left out, and so is a section without rows. */
function section(heading: string, rows: readonly Row[]): string[] {
  const lines = rows
    .filter(([, text]) => text)
    .map(([label, text]) => wrap(`  ${`${label} `.padEnd(LABEL_WIDTH)}`, text));
  return lines.length > 0 ? [[heading, ...lines].join('\n')] : [];
}

function wrap(start: string, text: string): string {
  const [first, ...words] = text.split(' ');
  const lines = [start + first];
  for (const word of words) {
    const last = lines.pop() as string;
    if (last.length + word.length < WIDTH) lines.push(`${last} ${word}`);
    else lines.push(last, ' '.repeat(LABEL_WIDTH + 2) + word);
  }
  return lines.join('\n');
}
