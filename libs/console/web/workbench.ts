import type { Entity } from '#checker';
import type { ConsoleExample, ConsoleOptions } from '../src/options.js';
import { keysByStatement } from './chart/group-keys.js';
import { setText, textOf } from './editor/base.js';
import { CodeEditor } from './editor/code-editor.js';
import { createObjectEditor } from './editor/object-editor.js';
import { operationIn } from './editor/parse.js';
import { Explorer } from './explorer/explorer.js';
import { starterQuery } from './explorer/starter-query.js';
import type { Draft } from './library/draft.js';
import { draftOf } from './library/examples.js';
import { RunHistory } from './library/history.js';
import { Downloads, save, type Format } from './results/downloads.js';
import { Output } from './results/output.js';
import type { Fault, Reply } from './session/http.js';
import { parseObject, printObject, type JsonObject } from './session/json.js';
import { asScript, request, requestSchema, routeFor, withVerbs } from './session/requests.js';
import { stored } from './session/storage.js';
import { UserSwitch } from './session/user-switch.js';
import { withoutIdentity } from './session/users.js';
import { debounce } from './ui/debounce.js';
import { button } from './ui/dom.js';

const PAUSE_MS = 500;

/** The console's parts, and what each does to the others. */
export class Workbench {
  readonly code = new CodeEditor({
    onChange: () => this.onDraftChange(),
    argumentNames: () => Object.keys(parseObject(this.draft.args) ?? {}),
  });
  readonly args = createObjectEditor('Arguments', '{ "name": "value" }', () => this.onDraftChange());
  readonly headers = createObjectEditor('Headers', '{ "Authorization": "Bearer …" }', () => this.onHeadersChange());
  readonly history = new RunHistory((draft) => this.open(draft));
  readonly users: UserSwitch;
  private readonly explorer = new Explorer((entity) => this.startQuery(entity));
  readonly output = new Output({
    explorer: this.explorer.element,
    explain: () => this.explain(),
    goTo: (location) => this.code.goTo(location),
  });

  readonly dryRunButton = button(
    { hidden: '', title: 'Runs the code and saves nothing (Shift+F9)', 'aria-keyshortcuts': 'Shift+F9' },
    () => void this.dryRun(),
    'Dry run',
  );

  readonly downloads = new Downloads((format) => void this.download(format));

  private readonly savedDraft = stored<Draft>('localStorage', 'draft');
  /** Headers hold tokens, so they go when the browser's tab is closed. */
  private readonly savedHeaders = stored<string>('sessionStorage', 'headers');
  private readonly refreshSqlSoon = debounce(() => this.output.refreshSql(), PAUSE_MS);
  private readonly loadSchemaSoon = debounce(() => void this.loadSchema(), PAUSE_MS);
  /** The headers for which the schema was last asked. */
  private schemaHeaders?: string;
  private running = false;

  constructor(private readonly options: ConsoleOptions) {
    this.users = new UserSwitch(options.users ?? [], (headers, fault) => this.become(headers, fault));
  }

  async start(): Promise<void> {
    const [example] = this.options.examples ?? [];
    this.open(this.savedDraft.read() ?? (example ? draftOf(example) : { code: '', args: '' }));
    setText(this.headers, this.savedHeaders.read() ?? '');
    this.users.restore();
    await this.loadSchema();
  }

  run(): Promise<void> {
    return this.send(routeFor(this.draft.code), this.draft);
  }

  /** The server refuses a caller who may not, so this never becomes a real run. */
  dryRun(): Promise<void> {
    return this.send('dry-run', this.draft);
  }

  openExample(example: ConsoleExample): void {
    this.users.select(example.user);
    this.open(draftOf(example));
  }

  private get draft(): Draft {
    return { code: textOf(this.code.view), args: textOf(this.args) };
  }

  private open({ code, args }: Draft): void {
    setText(this.code.view, code);
    setText(this.args, args);
    this.code.view.focus();
  }

  private startQuery(entity: Entity): void {
    setText(this.code.view, starterQuery(entity));
  }

  /** Does nothing while a request is under way, so that a second key press cannot write twice. */
  private async send(route: string, draft: Draft): Promise<void> {
    if (this.running || draft.code.trim() === '') return;
    this.running = true;
    this.output.showRunning();
    const isDry = route === 'dry-run';
    const reply = await this.request(route, isDry ? asScript(draft) : draft);
    this.running = false;
    const isScript = route === 'run' || (isDry && operationIn(draft.code) === undefined);
    this.output.show(reply, { isScript, isDry, keys: keysByStatement(draft.code) });
    this.history.add(draft, reply.fault !== undefined);
  }

  /** The whole file comes before any of it is saved, so a download that breaks leaves none. */
  private async download(format: Format): Promise<void> {
    if (this.running) return;
    this.running = true;
    this.output.showRunning();
    const reply = await this.request('export', this.draft, { format });
    this.running = false;
    if (reply.file) save(reply.file);
    this.output.showDownload(reply);
  }

  private async explain(): Promise<Reply> {
    if (operationIn(this.draft.code) !== undefined) return { fault: { message: 'An operation has no SQL to show.' } };
    return this.request('explain', withVerbs(this.draft));
  }

  private async request(route: string, draft: Draft, more?: JsonObject): Promise<Reply> {
    await this.users.settled;
    return request(route, textOf(this.headers), draft, more);
  }

  private become(identity: JsonObject, fault: Fault | undefined): void {
    const others = withoutIdentity(parseObject(textOf(this.headers)) ?? {}, this.options.users ?? []);
    setText(this.headers, printObject({ ...others, ...identity }));
    if (fault) this.output.show({ fault });
    void this.loadSchema();
  }

  private async loadSchema(): Promise<void> {
    await this.users.settled;
    const headers = textOf(this.headers);
    if (headers === this.schemaHeaders) return;
    this.schemaHeaders = headers;
    const { schema, fault } = await requestSchema(headers);
    if (headers !== this.schemaHeaders) return;
    this.code.setModel(schema?.model);
    this.dryRunButton.hidden = !schema?.document.dryRun;
    this.downloads.element.hidden = !schema?.document.export;
    if (schema) this.explorer.show(schema);
    else this.explorer.showFault(fault);
  }

  private onDraftChange(): void {
    this.savedDraft.write(this.draft);
    this.downloads.offerFor(this.draft.code);
    this.refreshSqlSoon();
  }

  private onHeadersChange(): void {
    this.savedHeaders.write(textOf(this.headers));
    this.loadSchemaSoon();
    this.refreshSqlSoon();
  }
}
