import { limitExceeded, type Limits } from '#language';

/** Turns a part of the engine's result into the JSON text that GraphQL wants there. */
export type Writer = (value: unknown) => string;

export type Row = Readonly<Record<string, unknown>>;

/** One key of an object in the response. `write` gets the whole of the engine's object. */
export interface Property {
  readonly key: string;
  readonly write: (row: Row) => string;
}

export const asItIs: Writer = (value) => JSON.stringify(value ?? null);

export function constant(key: string, value: string): Property {
  const text = JSON.stringify(value);
  return { key, write: () => text };
}

/** The value that the engine has under `from`. */
export function property(key: string, from: string, write = asItIs): Property {
  return { key, write: (row) => write(row[from]) };
}

// Aliases can repeat a value that the database sent once, so the size is bounded here again.

export function objectWriter(properties: readonly Property[], limits: Limits): Writer {
  const labelled = properties.map(({ key, write }, index) => ({ label: `${index > 0 ? ',' : ''}"${key}":`, write }));
  return (value) => {
    if (value === null || value === undefined) return 'null';
    let text = '{';
    for (const { label, write } of labelled) text = bounded(text + label + write(value as Row), limits);
    return `${text}}`;
  };
}

export function listWriter(write: Writer, limits: Limits): Writer {
  return (value) => {
    if (!Array.isArray(value)) return 'null';
    let text = '';
    for (const item of value) text = bounded(text ? `${text},${write(item)}` : write(item), limits);
    return `[${text}]`;
  };
}

function bounded(text: string, limits: Limits): string {
  if (text.length > limits.resultBytes) throw limitExceeded('resultBytes', limits);
  return text;
}
