import type { ObjectOutput, Output } from '#checker';
import type { JsonResult } from '../../request/json-result.js';
import type { FileFormat } from './file.js';

/** The keys that lead from a row to one cell. */
type Column = readonly string[];

/** Without it, Excel reads the file in the system's own encoding. */
const BYTE_ORDER_MARK = '\uFEFF';
const FORMULA = /^[=+\-@\t\r]/;
const NEGATIVE_NUMBER = /^-\d+(\.\d+)?(e[+-]?\d+)?$/i;
const NEEDS_QUOTES = /[",\r\n]/;
/** A number with fewer digits comes through `JSON.parse` unchanged. */
const LONG_NUMBER = /[\d.]{16}/;

const { rawJSON } = JSON as JSON & { rawJSON: (text: string) => object };

/** RFC 4180. */
export const csv: FileFormat = {
  contentType: 'text/csv; charset=utf-8',
  encoderFor(item) {
    const columns = columnsOf([item]);
    const headings = columns.map((keys) => keys.map((key) => key.replace(/^@/, '')).join('.'));
    return {
      head: BYTE_ORDER_MARK + record(headings),
      line(row) {
        const data = exactData(row);
        return record(columns.map((keys) => keys.reduce(valueAt, data)));
      },
    };
  },
};

/** Subclasses may each have their own object under one key. */
function columnsOf(objects: readonly ObjectOutput[]): Column[] {
  const written = new Set(objects.flatMap(({ written = [] }) => written));
  const entries = objects.flatMap(({ entries }) => entries);
  return [...(written.size > 0 ? written : ['@id'])].flatMap((key) => {
    const inner = entries.filter((entry) => entry.key === key).map(({ output }) => singleObject(output));
    const isSpread = inner.length > 0 && inner.every((each) => each !== undefined);
    return isSpread ? columnsOf(inner).map((rest) => [key, ...rest]) : [[key]];
  });
}

function singleObject(output: Output): ObjectOutput | undefined {
  if (output.kind === 'read') return output.read.shape === 'one' ? singleObject(output.read.output) : undefined;
  return output.kind === 'object' ? output : undefined;
}

function exactData(row: JsonResult): unknown {
  if (!LONG_NUMBER.test(row.text)) return row.data;
  return JSON.parse(row.text, (_key, value: unknown, { source = '' }: { source?: string } = {}) =>
    typeof value === 'number' && LONG_NUMBER.test(source) ? rawJSON(source) : value,
  );
}

function valueAt(holder: unknown, key: string): unknown {
  return holder !== null && Object.hasOwn(holder as object, key) ? (holder as Record<string, unknown>)[key] : null;
}

/** Readers skip a blank line, so a lone empty cell is quoted. */
function record(values: readonly unknown[]): string {
  return `${values.map(cell).join(',') || '""'}\r\n`;
}

function cell(value: unknown): string {
  if (value === null) return '';
  const text = typeof value === 'string' ? value : JSON.stringify(value);
  const inert = FORMULA.test(text) && !NEGATIVE_NUMBER.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
