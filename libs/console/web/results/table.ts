import { isObject, type JsonObject } from '../session/json.js';
import { button, html, notice } from '../ui/dom.js';
import { cellOf, gridOf, isPage, type Grid } from './grid.js';
import { scalarView } from './scalar.js';
import { statementSections } from './statements.js';
import { windowedBodies } from './windowed-rows.js';

/** A list inside a cell grows by this many rows at a click. */
const NESTED_ROWS = 10;

/** `scroller` is the element in which the tables will scroll. */
export function resultTables(results: readonly unknown[], scroller: HTMLElement): HTMLElement[] {
  return statementSections(results.map((result) => statementTable(result, scroller)));
}

function statementTable(result: unknown, scroller: HTMLElement): HTMLElement {
  if (result === null || (Array.isArray(result) && result.length === 0)) return notice('No rows.');
  return valueView(isObject(result) && !isPage(result) ? [result] : result, (grid) => outerTable(grid, scroller));
}

function valueView(value: unknown, table: (grid: Grid) => HTMLElement): HTMLElement {
  if (isPage(value)) {
    const { items, ...facts } = value;
    const summary = Object.entries(facts).map(([name, fact]) => `${name}: ${String(fact)}`);
    return html('div', {}, valueView(items, table), html('small', {}, summary.join(' · ')));
  }
  return isRows(value) ? table(gridOf(value)) : scalarView(value);
}

function isRows(value: unknown): value is JsonObject[] {
  return Array.isArray(value) && value.length > 0 && value.every(isObject);
}

function outerTable(grid: Grid, scroller: HTMLElement): HTMLElement {
  const count = grid.rows.length;
  const bodies = windowedBodies({ count, scroller, draw: (from, to) => rowViews(grid, from, to) });
  return html('table', { 'aria-rowcount': count + 1 }, head(grid), ...bodies);
}

function nestedTable(grid: Grid): HTMLElement {
  const body = html('tbody');
  const more = button({ class: 'quiet' }, showMore);

  function showMore(): void {
    body.append(...rowViews(grid, body.rows.length, body.rows.length + NESTED_ROWS));
    more.textContent = `Show more (${body.rows.length} of ${grid.rows.length} shown)`;
    more.hidden = body.rows.length === grid.rows.length;
  }

  showMore();
  return html('div', {}, html('table', {}, head(grid), body), more);
}

function head({ columns }: Grid): HTMLElement {
  return html('thead', {}, html('tr', {}, ...columns.map((name) => html('th', { scope: 'col' }, name))));
}

function rowViews({ columns, rows }: Grid, from: number, to: number): HTMLElement[] {
  return rows.slice(from, to).map((row, index) => {
    const values = columns.map((name) => cellOf(row, name));
    const cells = values.map((value) =>
      html('td', {}, value === undefined ? undefined : valueView(value, nestedTable)),
    );
    // Counted from 1, and the head is the first.
    return html('tr', { 'aria-rowindex': from + index + 2 }, ...cells);
  });
}
