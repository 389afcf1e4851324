import type { Reply } from '../session/http.js';
import { isPage } from './grid.js';

/** Such as `3 rows · 12 ms · 1.4 kB`. */
export function summarize({ milliseconds, bytes }: NonNullable<Reply['http']>, results: readonly unknown[]): string {
  const size = bytes < 1000 ? `${bytes} B` : `${(bytes / 1000).toFixed(1)} kB`;
  return [...countOf(results), `${milliseconds.toFixed(0)} ms`, size].join(' · ');
}

function countOf(results: readonly unknown[]): string[] {
  if (results.length > 1) return [`${results.length} statements`];
  const [result] = results;
  const rows = isPage(result) ? result.items : result;
  return Array.isArray(rows) ? [rows.length === 1 ? '1 row' : `${rows.length} rows`] : [];
}
