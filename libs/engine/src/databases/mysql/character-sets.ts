import { mixesTexts, refusedCharacterSet } from './errors.js';

/*
 * The server refuses a whole statement where a text meets a column whose character set cannot hold it, and mappings
 * seldom say which set a column has. So after such a refusal, trial plans find those texts.
 */

/** A statement before its lists are spread. A value that is an array is a list of rows. */
export interface Template {
  readonly text: string;
  readonly values: readonly unknown[];
}

type Send = (statement: Template) => Promise<string | null>;
type Row = readonly unknown[];

const NOT_ASCII = /\P{ASCII}/gu;
/** Only the character sets that hold everything have it. */
const WIDEST = '\u{1F642}';
/** A list's template, a placeholder, or something quoted, in which a question mark is none. */
const TOKEN = /\/\*each\*\/.*?\/\*row\*\/|\?|'[^']*'|"[^"]*"|`[^`]*`/gs;

/**
 * The statement with each text that its column cannot hold made harmless: a list loses it, and elsewhere the column is
 * compared with it character by character. Other texts keep the collation and the index of their columns.
 * Undefined where no text is at fault.
 */
export async function fitToCharacterSets({ text, values }: Template, send: Send): Promise<Template | undefined> {
  const widened = new Set([...values.keys()].filter((index) => isBeyondAscii(values[index])));
  const harmless = values.map((value) => (isList(value) ? [sampleOf(value)] : value));
  const refusal = (trial = harmless): Promise<Error | undefined> => refusalOf(widen(text, widened), trial, send);
  if (await refusal()) return undefined;

  for (const index of [...widened]) {
    widened.delete(index);
    if (await refusal()) widened.add(index);
  }
  const fitted = [...values];
  for (const [index, list] of values.entries()) {
    if (!isList(list)) continue;
    for (const column of columnsBeyondAscii(list)) {
      // Only the refusal of a short list names the character set.
      const error = await refusal(harmless.with(index, [sampleOf(list).with(column, WIDEST)]));
      const characterSet = error && refusedCharacterSet(error);
      if (characterSet) fitted[index] = await rowsWithin(characterSet, fitted[index] as Row[], column, send);
    }
  }
  return { text: widen(text, widened), values: fitted };
}

function isBeyondAscii(value: unknown): value is string {
  return typeof value === 'string' && value.search(NOT_ASCII) >= 0;
}

function isList(value: unknown): value is Row[] {
  return Array.isArray(value);
}

function columnsBeyondAscii(rows: readonly Row[]): number[] {
  return [...(rows[0] ?? []).keys()].filter((column) => rows.some((row) => isBeyondAscii(row[column])));
}

/** A row of the list that any character set holds. */
function sampleOf([row = []]: readonly Row[]): Row {
  return row.map((value) => (isBeyondAscii(value) ? value.replace(NOT_ASCII, 'x') : value));
}

/** With a collation of its own, a value makes the server convert the column instead. */
function widen(text: string, indexes: ReadonlySet<number>): string {
  let index = 0;
  return text.replace(TOKEN, (token) => {
    const isValue = token === '?' || token.startsWith('/*');
    return isValue && indexes.has(index++) ? '(convert(? using utf8mb4) collate utf8mb4_bin)' : token;
  });
}

async function refusalOf(text: string, values: readonly unknown[], send: Send): Promise<Error | undefined> {
  try {
    await send({ text: text.startsWith('explain ') ? text : `explain ${text}`, values });
    return undefined;
  } catch (error) {
    if (mixesTexts(error as Error)) return error as Error;
    throw error;
  }
}

/** The other rows become nulls, which equal nothing, since SQL has no empty list. `characterSet` is the server's word. */
async function rowsWithin(characterSet: string, rows: readonly Row[], column: number, send: Send): Promise<Row[]> {
  const charactersOf = (row: Row): string[] => String(row[column]).match(NOT_ASCII) ?? [];
  const text = `select convert(convert(convert(? using utf8mb4) using ${characterSet}) using utf8mb4)`;
  const held = new Set((await send({ text, values: [[...new Set(rows.flatMap(charactersOf))].join('')] })) ?? '');
  return rows.map((row) => (charactersOf(row).every((each) => held.has(each)) ? row : row.map(() => null)));
}
