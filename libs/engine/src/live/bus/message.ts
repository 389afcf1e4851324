import type { EntityMetadata } from '@mikro-orm/core';
import { holdsForeignKey } from '../../schema/columns.js';
import { type ChangedRow, Changes, type TableChange } from '../changes/changes.js';

/** What one instance tells the others. Instances of two releases may share a bus, so it has a version. */
export interface Message {
  readonly sender: string;
  /** How many messages with changes the sender has published, this one included. */
  readonly count: number;
  readonly changes: Changes;
}

const VERSION = 1;
/** PostgreSQL takes a payload of fewer than 8,000 bytes. */
const MAX_BYTES = 7900;

const INTEGER_TYPE = /^(tiny|small|medium|big)?(int|serial)(eger|\d)?\b/i;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** It tells less where all would not fit. */
export function encodeMessage({ sender, count, changes }: Message): string {
  const encode = (tables: readonly TableChange[] | 'all'): string =>
    JSON.stringify({ v: VERSION, sender, count, tables });
  if (changes.isEverything) return encode('all');
  const tables = Array.from(changes.tables, ({ table, schema, rows, meta }) => ({
    table,
    schema,
    rows: rows?.map((row) => withKeysOnly(row, meta)),
  }));
  const forms = [() => tables, () => tables.map(({ table, schema }) => ({ table, schema }))];
  for (const form of forms) {
    const text = encode(form());
    if (Buffer.byteLength(text) <= MAX_BYTES) return text;
  }
  return encode('all');
}

/** Undefined for a text of another version, or none of ours. */
export function decodeMessage(text: string): Message | undefined {
  try {
    const { v, sender, count, tables } = JSON.parse(text) as Record<string, unknown>;
    if (v !== VERSION || typeof sender !== 'string' || typeof count !== 'number') return undefined;
    if (tables === 'all') return { sender, count, changes: Changes.everything() };
    if (!Array.isArray(tables) || !tables.every(isTableChange)) return undefined;
    const changes = new Changes();
    for (const change of tables) changes.add(change);
    return { sender, count, changes };
  } catch {
    return undefined;
  }
}

function withKeysOnly({ values, lost, updated = [] }: ChangedRow, meta: EntityMetadata | undefined): ChangedRow {
  const kept = Object.entries(values).filter(([column, held]) => meta && areSurrogates(meta, column, held));
  const gone =
    lost === true ? [] : [...(lost ?? []), ...updated.filter((column) => !kept.some(([name]) => name === column))];
  return { values: Object.fromEntries(kept), lost: lost === true || (gone.length > 0 ? gone : undefined) };
}

/** Whether they are keys that say nothing of their rows. No other value leaves the process. */
function areSurrogates({ props }: EntityMetadata, column: string, values: readonly string[]): boolean {
  const key = props.find((each) => (each.primary || holdsForeignKey(each)) && each.fieldNames?.includes(column));
  if (!key) return false;
  return (
    INTEGER_TYPE.test(key.columnTypes[key.fieldNames.indexOf(column)] ?? '') || values.every((each) => UUID.test(each))
  );
}

function isTableChange({ table, schema = '', rows = [] }: TableChange): boolean {
  const isTexts = (list: unknown): boolean => Array.isArray(list) && list.every((each) => typeof each === 'string');
  const isRow = ({ values, lost = true }: ChangedRow): boolean =>
    Object.values(values).every(isTexts) && (lost === true || isTexts(lost));
  return isTexts([table, schema]) && Array.isArray(rows) && rows.every(isRow);
}
