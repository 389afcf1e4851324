import { PostgreSQL } from '@codemirror/lang-sql';
import { classHighlighter, highlightCode } from '@lezer/highlight';
import { formatDialect, postgresql } from 'sql-formatter';
import { resultOf, type Reply } from '../session/http.js';
import { isObject } from '../session/json.js';
import { html, notice } from '../ui/dom.js';
import { faultView } from './fault.js';

/** The answer of `POST explain`: each statement's SQL, its bound values and the database's plan for it. */
export function explanationView(reply: Reply): HTMLElement[] {
  if (reply.fault) {
    const advice = notice('SQL is shown only to callers that the ', html('code', {}, 'explain'), ' rule allows.');
    return [faultView(reply.fault), ...(reply.http?.status === 403 ? [advice] : [])];
  }
  const statements = [resultOf(reply)].flat().filter(isObject);
  return statements.flatMap(({ sql, values, plan }, index) => {
    const whose = statements.length > 1 ? ` of statement ${index + 1}` : '';
    return [
      ...(Array.isArray(values) && values.length > 0
        ? [fold(`Bound values${whose}`, valueList(values, String(sql)))]
        : []),
      fold(`SQL${whose}`, highlighted(formatted(String(sql)))),
      fold(`Plan${whose}`, html('pre', {}, planText(plan))),
    ];
  });
}

function fold(title: string, content: HTMLElement): HTMLElement {
  return html('details', { open: '' }, html('summary', {}, title), content);
}

/** Each is named by its placeholder, or by its position where placeholders have no numbers. */
function valueList(values: readonly unknown[], sql: string): HTMLElement {
  const prefix = /([$?])1\b/.exec(sql)?.[1] ?? '';
  const rows = values.map((value, index) =>
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, `${prefix}${index + 1}`),
      html('td', {}, html('code', {}, JSON.stringify(value))),
    ),
  );
  return html('table', { class: 'values' }, html('tbody', {}, ...rows));
}

function formatted(sql: string): string {
  try {
    return formatDialect(sql, { dialect: postgresql, expressionWidth: 72 });
  } catch {
    // An app's formulas and functions may hold SQL that the formatter does not know.
    return sql;
  }
}

function highlighted(sql: string): HTMLElement {
  const block = html('pre');
  highlightCode(
    sql,
    PostgreSQL.language.parser.parse(sql),
    classHighlighter,
    (text, classes) => block.append(classes ? html('span', { class: classes }, text) : text),
    () => block.append('\n'),
  );
  return block;
}

function planText(plan: unknown): string {
  const lines = [plan].flat();
  return lines.every((line) => typeof line === 'string') ? lines.join('\n') : JSON.stringify(plan, null, 2);
}
