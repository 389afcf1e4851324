import type { Entity } from '#checker';
import type { ConsoleExample, ConsoleOptions } from '../src/options.js';
import { setText, textOf } from './editor/base.js';
import { CodeEditor } from './editor/code-editor.js';
import { createObjectEditor } from './editor/object-editor.js';
import { Explorer } from './explorer/explorer.js';
import { starterQuery } from './explorer/starter-query.js';
import type { Draft } from './library/draft.js';
import { draftOf } from './library/examples.js';
import { RunHistory } from './library/history.js';
import { LiveSwitch } from './live-switch.js';
import { Downloads, type Format } from './results/downloads.js';
import { Output } from './results/output.js';
import { SqlView } from './results/sql-view.js';
import { Runner } from './runner.js';
import { Caller } from './session/caller.js';
import { parseObject } from './session/json.js';
import { SchemaLoader, type SchemaState } from './session/schema-loader.js';
import { stored } from './session/storage.js';
import { debounce } from './ui/debounce.js';
import { sendButton } from './ui/dom.js';

const PAUSE_MS = 500;

/** The console's parts, and what each does to the others. */
export class Workbench {
  readonly code = new CodeEditor({
    onChange: () => this.onDraftChange(),
    onMismatch: () => this.schema.check(),
    argumentNames: () => Object.keys(parseObject(this.draft.args) ?? {}),
    setArguments: (text) => setText(this.args, text),
  });
  readonly args = createObjectEditor('Arguments', '{ "name": "value" }', () => this.onDraftChange());
  readonly history = new RunHistory((draft) => this.open(draft));
  readonly caller: Caller;
  readonly live: LiveSwitch;

  private readonly schema = new SchemaLoader(
    () => this.caller.request('schema'),
    (state) => this.onSchema(state),
  );
  private readonly explorer = new Explorer({
    onChoose: (entity) => this.startQuery(entity),
    onRetry: () => this.schema.reload(),
  });
  private readonly sql = new SqlView(
    () => this.draft,
    (draft) => this.caller.request('explain', draft),
  );
  readonly output = new Output({
    explorer: this.explorer.element,
    sql: this.sql,
    goTo: (location) => this.code.goTo(location),
    cancel: () => this.cancel(),
  });

  readonly dryRunButton = sendButton(
    { hidden: '', title: 'Runs the code and saves nothing (Shift+F9)', 'aria-keyshortcuts': 'Shift+F9' },
    () => void this.dryRun(),
    'Dry run',
  );
  readonly downloads = new Downloads((format) => void this.download(format));

  private readonly runner: Runner;
  private readonly savedDraft = stored<Draft>('localStorage', 'draft');
  private readonly refreshSqlSoon = debounce(() => this.output.refreshSql(), PAUSE_MS);

  constructor(private readonly options: ConsoleOptions) {
    this.caller = new Caller(options.users ?? [], {
      onChange: (cause) => this.onCallerChange(cause === 'headers' ? PAUSE_MS : 0),
      onSignInFault: (fault, tryAgain) => this.output.showSignInFault(fault, tryAgain),
    });
    this.runner = new Runner(this);
    this.live = new LiveSwitch(this.caller, this.output, () => this.goLive());
  }

  start(): void {
    const [example] = this.options.examples ?? [];
    this.open(this.savedDraft.read() ?? (example ? draftOf(example) : { code: '', args: '' }));
    this.caller.restore();
    addEventListener('focus', () => this.schema.check());
  }

  async run(): Promise<void> {
    this.live.stop();
    await this.runner.run(this.draft);
    this.schema.check();
  }

  dryRun(): Promise<void> {
    this.live.stop();
    return this.runner.dryRun(this.draft);
  }

  openExample(example: ConsoleExample): void {
    this.caller.select(example.user);
    this.open(draftOf(example));
  }

  private get draft(): Draft {
    return { code: textOf(this.code.view), args: textOf(this.args) };
  }

  private download(format: Format): Promise<void> {
    this.live.stop();
    return this.runner.download(this.draft, format);
  }

  /** Not while a request runs, whose outcome must stay in view. */
  private goLive(): void {
    if (this.runner.isRunning) this.live.stop();
    else this.live.start(this.draft);
  }

  private cancel(): void {
    this.runner.cancel();
    this.code.view.focus();
  }

  private open(draft: Draft): void {
    this.code.replace(draft.code, { before: this.draft.args, after: draft.args });
    this.code.view.focus();
  }

  private startQuery(entity: Entity): void {
    setText(this.code.view, starterQuery(entity));
  }

  private onSchema(state: SchemaState): void {
    const { schema } = state;
    this.code.setModel(schema?.model);
    this.dryRunButton.hidden = !schema?.document.dryRun;
    this.downloads.element.hidden = !schema?.document.export;
    this.live.element.hidden = !schema?.document.live;
    if (!schema?.document.live) this.live.stop();
    this.explorer.show(state);
  }

  private onDraftChange(): void {
    this.savedDraft.write(this.draft);
    this.downloads.offerFor(this.draft.code);
    this.live.stop();
    this.live.offerFor(this.draft.code);
    this.code.mark(undefined);
    this.refreshSqlSoon();
  }

  /** Nothing that one caller was shown may stay under the name of the next. */
  private onCallerChange(pauseMs: number): void {
    this.live.stop();
    this.output.clear();
    this.code.mark(undefined);
    this.schema.reload(pauseMs);
    this.refreshSqlSoon();
  }
}
