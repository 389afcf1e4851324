import { keysByStatement } from './chart/group-keys.js';
import { textOf } from './editor/base.js';
import type { CodeEditor } from './editor/code-editor.js';
import { mayWrite, operationIn, statementLocation } from './editor/parse.js';
import type { Draft } from './library/draft.js';
import type { RunHistory } from './library/history.js';
import { save, type Format } from './results/downloads.js';
import type { Output } from './results/output.js';
import type { Caller } from './session/caller.js';
import type { Reply } from './session/http.js';
import type { JsonObject } from './session/json.js';
import { asScript, routeFor } from './session/requests.js';

interface Parts {
  readonly caller: Caller;
  readonly code: CodeEditor;
  readonly history: RunHistory;
  readonly output: Output;
}

/** Sends one request at a time, so that a second key press cannot write twice, and shows its outcome. */
export class Runner {
  private running?: AbortController;

  constructor(private readonly parts: Parts) {}

  get isRunning(): boolean {
    return this.running !== undefined;
  }

  run(draft: Draft): Promise<void> {
    return this.execute(routeFor(draft.code), draft);
  }

  /** The server refuses a caller who may not, so this never becomes a real run. */
  dryRun(draft: Draft): Promise<void> {
    return this.execute('dry-run', draft);
  }

  /** The whole file comes before any of it is saved, so a download that breaks leaves none. */
  async download(draft: Draft, format: Format): Promise<void> {
    if (this.running) return;
    const reply = await this.send('export', draft, { format });
    if (reply.cancelled) return;
    if (reply.file) save(reply.file);
    this.parts.output.showDownload(this.placed(reply, draft, draft));
  }

  cancel(): void {
    if (!this.running) return;
    this.running.abort();
    this.parts.output.showCancelled();
  }

  private async execute(route: string, draft: Draft): Promise<void> {
    if (this.running || draft.code.trim() === '') return;
    const { caller, history, output } = this.parts;
    const isDry = route === 'dry-run';
    const isScript = route === 'run' || (isDry && operationIn(draft.code) === undefined);
    const [user, sent] = [caller.name, isDry ? asScript(draft) : draft];
    const reply = await this.send(route, sent);
    if (reply.cancelled === 'unsent') return;
    history.add(draft, user, reply.cancelled ? 'cancelled' : reply.fault ? 'failed' : 'passed');
    if (!reply.cancelled) {
      output.show(this.placed(reply, draft, sent), { isScript, isDry, keys: keysByStatement(draft.code) });
    } else if (!isDry && mayWrite(draft.code)) {
      output.warn(`The request as ${user} was cancelled, but the server may have saved its changes already.`);
    }
  }

  private async send(route: string, draft: Draft, more?: JsonObject): Promise<Reply> {
    const { caller, code, output } = this.parts;
    const { signal } = (this.running = new AbortController());
    code.mark(undefined);
    output.showRunning();
    const reply = await caller.request(route, draft, { more, signal });
    this.running = undefined;
    return reply;
  }

  /** Gives a fault its place in the draft, and marks that if the editor still holds the draft. */
  private placed(reply: Reply, draft: Draft, sent: Draft): Reply {
    if (!reply.fault) return reply;
    const { code } = this.parts;
    const isOneOfSeveral = routeFor(draft.code) === 'run';
    const statement = isOneOfSeveral ? reply.fault.statement : undefined;
    const given = sent.code === draft.code ? reply.fault.location : undefined;
    const location = textOf(code.view) === draft.code ? (given ?? statementLocation(draft.code, statement)) : undefined;
    const fault = { ...reply.fault, statement, location };
    if (location) code.mark({ location, message: [fault.message, fault.hint].join(' ').trim() });
    return { ...reply, fault };
  }
}
