import { type Expr, type Output, partsOf, type Read, type RowPath, type RowSet } from '../index.js';

/** The checked tree as one line. A row shows as its entity's name. */
export function showRead({ rows, shape, filter, group, sort, output }: Read): string {
  const keys = sort.map((key) => `${show(key.value)}${key.descending ? ' desc' : ''}`);
  return [
    `${shape} ${showRows(rows)}`,
    filter && `where ${show(filter)}`,
    group && `group [${group.keys.map(show).join(', ')}]`,
    group?.having && `having ${show(group.having)}`,
    keys.length > 0 && `sort ${keys.join(', ')}`,
    showOutput(output),
  ]
    .filter(Boolean)
    .join(' ');
}

export function showOutput(output: Output): string {
  if (output.kind === 'read') return `(${showRead(output.read)})`;
  if (output.kind === 'cursor') return '@cursor';
  if (output.kind === 'computed') return `computed ${output.field.name}`;
  if (output.kind === 'value') return `${output.serializedBy ? 'serialized ' : ''}${show(output.value)}`;
  const entries = output.entries.map(({ key, only, output: inner }) => {
    if (key === '@id') return key;
    return `${only ? `${only.map(({ name }) => name).join('|')} ` : ''}${key}: ${showOutput(inner)}`;
  });
  return `{ ${entries.join(', ')} }`;
}

export function show(expr: Expr): string {
  const parts = partsOf(expr).map(show);
  switch (expr.kind) {
    case 'constant':
      return JSON.stringify(expr.value);
    case 'input':
      return `?${[expr.name, ...(expr.path ?? [])].join('.')}:${expr.type.kind}`;
    case 'field':
      return [showPath(expr.of), ...expr.fields.map(({ name }) => name)].join('.');
    case 'id':
    case 'type':
    case 'gid':
      return `${showPath(expr.of)}.@${expr.kind}`;
    case 'jsonPath':
      return `${parts[0]}->${expr.keys.join('->')}:${expr.type.kind}`;
    case 'compare':
    case 'arithmetic':
      return `(${parts.join(` ${expr.operator} `)})`;
    case 'exists':
      return `exists(${[showRows(expr.rows), ...parts].join(', ')})`;
    case 'aggregate':
      return `${expr.name}(${[showRows(expr.rows), ...parts].join(', ')})`;
    default:
      return `${'name' in expr ? expr.name : expr.kind}(${parts.join(', ')})`;
  }
}

function showPath({ row, steps }: RowPath): string {
  return [row.entity, ...steps].map(({ name }) => name).join('.');
}

function showRows({ row, from, steps }: RowSet): string {
  return showPath({ row: from ?? row, steps });
}
