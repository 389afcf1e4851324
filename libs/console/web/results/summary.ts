import type { Reply } from '../session/http.js';
import { isPage } from './grid.js';

/** Such as `3 rows · 12 ms · 1.4 kB`. */
export function summarize({ milliseconds, bytes }: NonNullable<Reply['http']>, results: readonly unknown[]): string {
  return [...countOf(results), `${milliseconds.toFixed(0)} ms`, sizeOf(bytes)].join(' · ');
}

function sizeOf(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1000).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function countOf(results: readonly unknown[]): string[] {
  if (results.length > 1) return [`${results.length} statements`];
  const [result] = results;
  const rows = isPage(result) ? result.items : result;
  return Array.isArray(rows) ? [rows.length === 1 ? '1 row' : `${rows.length} rows`] : [];
}
