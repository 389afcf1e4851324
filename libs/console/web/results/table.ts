import { isObject, type JsonObject } from '../session/json.js';
import { button, html, notice } from '../ui/dom.js';
import { gridOf, isPage } from './grid.js';
import { statementSections } from './statements.js';

/** Rows drawn at a time: a result may hold many thousands, each with lists of its own. */
const BATCH = { outer: 100, nested: 10 };

export function resultTables(results: readonly unknown[]): HTMLElement[] {
  return statementSections(results.map(statementTable));
}

function statementTable(result: unknown): HTMLElement {
  if (result === null || (Array.isArray(result) && result.length === 0)) return notice('No rows.');
  return valueView(isObject(result) && !isPage(result) ? [result] : result, BATCH.outer);
}

function valueView(value: unknown, batch: number): HTMLElement {
  if (isPage(value)) {
    const { items, ...facts } = value;
    const summary = Object.entries(facts).map(([name, fact]) => `${name}: ${String(fact)}`);
    return html('div', {}, valueView(items, batch), html('small', {}, summary.join(' · ')));
  }
  if (Array.isArray(value) && value.length > 0 && value.every(isObject)) return table(value, batch);
  if (typeof value === 'string') return html('span', { class: 'text' }, value);
  return html('code', { class: value === null ? 'null' : typeof value }, JSON.stringify(value));
}

function table(objects: readonly JsonObject[], batch: number): HTMLElement {
  const { columns, rows } = gridOf(objects);
  const head = html('thead', {}, html('tr', {}, ...columns.map((name) => html('th', { scope: 'col' }, name))));
  const body = html('tbody');
  const more = button({ class: 'quiet' }, showMore);

  function showMore(): void {
    for (const row of rows.slice(body.rows.length, body.rows.length + batch)) {
      const cells = columns.map((name) => (row.has(name) ? valueView(row.get(name), BATCH.nested) : undefined));
      body.append(html('tr', {}, ...cells.map((cell) => html('td', {}, cell))));
    }
    more.textContent = `Show more (${body.rows.length} of ${rows.length} shown)`;
    more.hidden = body.rows.length === rows.length;
  }

  showMore();
  return html('div', {}, html('table', {}, head, body), more);
}
