import { json } from '@codemirror/lang-json';
import { foldGutter, foldKeymap } from '@codemirror/language';
import { EditorView, keymap, placeholder } from '@codemirror/view';
import type { Location } from '#language';
import { resultCharts } from '../chart/chart.js';
import { createViewer, setText, updateText } from '../editor/base.js';
import { resultOf, type Fault, type Reply } from '../session/http.js';
import { button, html, notice } from '../ui/dom.js';
import { Tabs } from '../ui/tabs.js';
import { faultView } from './fault.js';
import type { SqlView } from './sql-view.js';
import { StatusLine } from './status-line.js';
import { countOf, summarize } from './summary.js';
import { resultTables } from './table.js';

interface OutputOptions {
  readonly explorer: HTMLElement;
  readonly sql: SqlView;
  readonly goTo: (location: Location) => void;
  readonly cancel: () => void;
}

/** For each statement, the items that are keys of its groups. */
type GroupKeys = readonly (readonly string[])[];

interface Run {
  /** A script's result is a list with an entry for each statement. */
  readonly isScript?: boolean;
  readonly isDry?: boolean;
  readonly keys?: GroupKeys;
}

type ResultTab = 'JSON' | 'Table' | 'Chart';

const NOTHING_YET = 'Press F9 to run the code.';

/** The right-hand side: the last result as JSON, a table and a chart, the SQL, and the model. */
export class Output {
  readonly element: HTMLElement;
  private readonly json = createViewer('Result', [
    json(),
    foldGutter(),
    keymap.of(foldKeymap),
    placeholder(NOTHING_YET),
    EditorView.lineWrapping,
  ]);
  private readonly table = html('div', { class: 'sheet', tabindex: 0 });
  private readonly chart = html('div', { class: 'charts' });
  private readonly notes = html('div', { class: 'run-notes' });
  private readonly status: StatusLine;
  private readonly tabs: Tabs<ResultTab | 'SQL' | 'Model'>;
  private resultTab: ResultTab = 'JSON';
  /** Draws the last result, which waits until someone looks. */
  private drawChart?: () => void;
  private showsFault = false;

  constructor(private readonly options: OutputOptions) {
    this.status = new StatusLine(options.cancel);
    this.tabs = new Tabs(
      'Output',
      [
        { name: 'JSON', content: this.json.dom, onShow: () => this.onResultTab('JSON', this.json.dom) },
        { name: 'Table', content: this.table, onShow: () => this.onResultTab('Table', this.table) },
        { name: 'Chart', content: this.chart, onShow: () => this.onChartTab() },
        { name: 'SQL', content: options.sql.element, onShow: () => void options.sql.refresh() },
        { name: 'Model', content: options.explorer },
      ],
      this.status.element,
    );
    this.tabs.show('Model');
    this.element = html('section', { class: 'pane output', 'aria-label': 'Output' }, this.tabs.element);
  }

  /** Drops all that came from the server. */
  clear(): void {
    this.clearResult();
    this.options.sql.clear();
  }

  showRunning(): void {
    this.status.showRunning();
  }

  showCancelled(): void {
    this.clearResult();
    this.status.show('neutral', 'Cancelled');
  }

  show(reply: Reply, { isScript, isDry, keys = [] }: Run = {}): void {
    const { http, fault } = reply;
    const result = resultOf(reply);
    const results = fault ? [] : isScript && Array.isArray(result) ? result : [result];
    this.showStatus(reply, (isDry ? 'Not saved · ' : '') + (http ? summarize(http, results) : ''));
    this.showsFault = fault !== undefined;
    this.notes.replaceChildren();
    if (isDry) this.notes.append(warning('Dry run: nothing was saved.'));
    if (fault) this.notes.append(faultView(fault, this.options.goTo));
    setText(this.json, JSON.stringify(fault ? (reply.body ?? fault) : result, null, 2));
    this.draw(results, keys);
    this.table.scrollTo(0, 0);
    // Someone who studies a query's SQL may stay there.
    this.tabs.show(this.tabs.current === 'SQL' && this.options.sql.showsDraft && !fault ? 'SQL' : this.resultTab);
  }

  showConnecting(): void {
    this.clearResult();
    this.status.show('neutral', 'Connecting…');
    this.tabs.show(this.resultTab);
  }

  /** Leaves the open tab and its scroll position as they are. */
  showLive(result: unknown, keys: GroupKeys): void {
    this.status.show('passed', 'Live', [...countOf([result]), `received at ${timeNow()}`].join(' · '));
    this.showsFault = false;
    this.notes.replaceChildren();
    updateText(this.json, JSON.stringify(result, null, 2));
    this.draw([result], keys);
    if (this.tabs.current === 'Chart') this.onChartTab();
  }

  /** For when a live query is no longer followed, for now or for good. */
  showPaused(state: string, showsResult: boolean): void {
    this.status.show('neutral', state);
    if (!showsResult || this.notes.hasChildNodes()) return;
    this.notes.append(warning(`Not live since ${timeNow()}. This result may be out of date.`));
  }

  /** A file leaves the last result in view, but not the last error. */
  showDownload(reply: Reply): void {
    const { http, file, fault = { message: 'The answer is not a file.' } } = reply;
    if (!http || !file) return this.show({ ...reply, fault });
    if (this.showsFault) this.clearResult();
    this.showStatus(reply, `${file.name} · ${summarize(http, [])}`);
  }

  showSignInFault(fault: Fault, tryAgain: () => void): void {
    this.show({ fault });
    this.notes.firstElementChild?.append(button({ class: 'link' }, tryAgain, 'Sign in again'));
  }

  warn(text: string): void {
    this.notes.append(warning(text));
    this.tabs.show(this.resultTab);
  }

  /** For when the code or the caller has changed under the SQL in view. */
  refreshSql(): void {
    if (this.tabs.current === 'SQL') void this.options.sql.refresh();
  }

  private clearResult(): void {
    this.status.clear();
    this.showsFault = false;
    this.drawChart = undefined;
    this.notes.replaceChildren();
    setText(this.json, '');
    for (const view of [this.table, this.chart]) view.replaceChildren(notice(NOTHING_YET));
  }

  private draw(results: readonly unknown[], keys: GroupKeys): void {
    this.table.replaceChildren(...resultTables(results, this.table));
    this.drawChart = () => this.chart.replaceChildren(...resultCharts(results, keys));
  }

  private showStatus({ http, fault }: Reply, summary: string): void {
    this.status.show(fault ? 'failed' : 'passed', String(http?.status ?? 'Failed'), summary);
  }

  private onChartTab(): void {
    this.onResultTab('Chart', this.chart);
    this.drawChart?.();
    this.drawChart = undefined;
  }

  /** What is said about the last run stands above whichever view of its result is open. */
  private onResultTab(name: ResultTab, content: HTMLElement): void {
    this.resultTab = name;
    content.before(this.notes);
  }
}

function warning(text: string): HTMLElement {
  return html('p', { class: 'warning' }, text);
}

function timeNow(): string {
  return new Date().toLocaleTimeString();
}
