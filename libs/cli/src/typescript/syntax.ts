/** Types are built as the text that spells them. */
export type Ts = string;

export const BANNER = '// Written by "fatcoach generate". Do not edit.\n/* eslint-disable */';

export interface Property {
  readonly name: string;
  readonly type: Ts;
  readonly optional?: boolean;
  readonly description?: string;
}

export function literal(value: string | number): Ts {
  return JSON.stringify(value);
}

export function union(types: readonly Ts[]): Ts {
  const distinct = [...new Set(types)];
  return distinct.includes('unknown') ? 'unknown' : distinct.join(' | ') || 'never';
}

export function intersection(types: readonly Ts[]): Ts {
  const known = [...new Set(types)].filter((type) => type !== 'unknown');
  return known.length > 1 ? known.map(grouped).join(' & ') : (known[0] ?? 'unknown');
}

export function orNull(type: Ts, nullable = true): Ts {
  return nullable && !type.endsWith('| null') ? union([type, 'null']) : type;
}

export function array(item: Ts): Ts {
  return `${grouped(item)}[]`;
}

export function readonlyArray(item: Ts): Ts {
  return `readonly ${array(item)}`;
}

export function oneOrMany(item: Ts): Ts {
  return union([item, readonlyArray(item)]);
}

export function object(properties: readonly Property[]): Ts {
  return properties.length > 0 ? `{ ${properties.map(property).join('; ')} }` : 'Record<never, never>';
}

/** An interface, with a line for each property. */
export function declaration(name: string, properties: readonly Property[], indent = ''): string {
  const lines = properties.map((each) => `${indent}  ${property(each).replaceAll('\n', `\n${indent}  `)};\n`);
  return `${indent}interface ${name} {\n${lines.join('')}${indent}}\n`;
}

export function multilineObject(properties: Readonly<Record<string, Ts>>): Ts {
  const lines = Object.entries(properties).map(([name, type]) => `  ${property({ name, type })};\n`);
  return `{\n${lines.join('')}}`;
}

function property({ name, type, optional, description }: Property): string {
  const comment = description ? `/** ${description.replaceAll('*/', '*\\/').replace(/\s+/g, ' ')} */ ` : '';
  return `${comment}${/^[a-z_$][\w$]*$/i.test(name) ? name : literal(name)}${optional ? '?' : ''}: ${type}`;
}

/** Parentheses, where an operator stands outside every bracket, string and comment. */
function grouped(type: Ts): Ts {
  let depth = 0;
  for (const [token] of type.matchAll(/"(?:\\.|[^"\\])*"|\/\*.*?\*\/|readonly |[[\]{}()<>|&]/g)) {
    if ('[{(<'.includes(token)) depth++;
    else if (']})>'.includes(token)) depth--;
    else if (depth === 0 && ['|', '&', 'readonly '].includes(token)) return `(${type})`;
  }
  return type;
}
