import { json } from '@codemirror/lang-json';
import { foldGutter, foldKeymap } from '@codemirror/language';
import { EditorView, keymap, placeholder } from '@codemirror/view';
import type { Location } from '#language';
import { resultCharts } from '../chart/chart.js';
import { createViewer, setText } from '../editor/base.js';
import { resultOf, type Reply } from '../session/http.js';
import { html, notice } from '../ui/dom.js';
import { Tabs } from '../ui/tabs.js';
import { explanationView } from './explanation.js';
import { faultView } from './fault.js';
import { summarize } from './summary.js';
import { resultTables } from './table.js';

interface OutputOptions {
  readonly explorer: HTMLElement;
  readonly explain: () => Promise<Reply>;
  readonly goTo: (location: Location) => void;
}

interface Run {
  /** A script's result is a list with an entry for each statement. */
  readonly isScript?: boolean;
  readonly isDry?: boolean;
  /** For each statement, the items that are keys of its groups. */
  readonly keys?: readonly (readonly string[])[];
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
  private readonly table = html('div', { class: 'sheet', tabindex: 0 }, notice(NOTHING_YET));
  private readonly chart = html('div', { class: 'charts' }, notice(NOTHING_YET));
  private readonly sql = html('div', { class: 'sheet', tabindex: 0 });
  private readonly status = html('div', { class: 'status', role: 'status' });
  private readonly notes = html('div', { class: 'run-notes' });
  private readonly tabs: Tabs<ResultTab | 'SQL' | 'Model'>;
  private resultTab: ResultTab = 'JSON';
  /** Draws the last result, which waits until someone looks. */
  private drawChart?: () => void;
  private showsFault = false;
  private explanation?: Promise<Reply>;

  constructor(private readonly options: OutputOptions) {
    this.tabs = new Tabs(
      'Output',
      [
        { name: 'JSON', content: this.json.dom, onShow: () => this.onResultTab('JSON', this.json.dom) },
        { name: 'Table', content: this.table, onShow: () => this.onResultTab('Table', this.table) },
        { name: 'Chart', content: this.chart, onShow: () => this.onChartTab() },
        { name: 'SQL', content: this.sql, onShow: () => void this.explain() },
        { name: 'Model', content: options.explorer },
      ],
      this.status,
    );
    this.tabs.show('Model');
    this.element = html('section', { class: 'pane', 'aria-label': 'Output' }, this.tabs.element);
  }

  showRunning(): void {
    this.status.replaceChildren('Running…');
  }

  show(reply: Reply, { isScript, isDry, keys = [] }: Run = {}): void {
    const { http, fault } = reply;
    const result = resultOf(reply);
    const results = fault ? [] : isScript && Array.isArray(result) ? result : [result];
    this.showStatus(reply, (isDry ? 'Not saved · ' : '') + (http ? summarize(http, results) : ''));
    this.showsFault = fault !== undefined;
    this.notes.replaceChildren();
    if (isDry) this.notes.append(html('p', { class: 'dry-run' }, 'Dry run: nothing was saved.'));
    if (fault) this.notes.append(faultView(fault, this.options.goTo));
    setText(this.json, JSON.stringify(fault ? (reply.body ?? fault) : result, null, 2));
    this.table.replaceChildren(...resultTables(results));
    this.drawChart = () => this.chart.replaceChildren(...resultCharts(results, keys));
    this.tabs.show(this.tabs.current === 'SQL' && !fault ? 'SQL' : this.resultTab);
  }

  /** A file leaves the last result in view, but not the last error. */
  showDownload(reply: Reply): void {
    const { http, file, fault = { message: 'The answer is not a file.' } } = reply;
    if (!http || !file) return this.show({ ...reply, fault });
    this.showStatus(reply, `${file.name} · ${summarize(http, [])}`);
    if (!this.showsFault) return;
    this.notes.replaceChildren();
    setText(this.json, '');
  }

  /** For when the code or the caller has changed under the SQL in view. */
  refreshSql(): void {
    if (this.tabs.current === 'SQL') void this.explain();
  }

  private showStatus({ http, fault }: Reply, summary: string): void {
    const badge = html('b', { class: fault ? 'failed' : 'passed' }, String(http?.status ?? 'Failed'));
    this.status.replaceChildren(badge, summary);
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

  private async explain(): Promise<void> {
    const explanation = (this.explanation = this.options.explain());
    const reply = await explanation;
    if (explanation === this.explanation) this.sql.replaceChildren(...explanationView(reply));
  }
}
