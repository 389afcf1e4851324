import { mayWrite, operationIn } from '../editor/parse.js';
import type { Draft } from '../library/draft.js';
import type { Reply } from '../session/http.js';
import { withVerbs } from '../session/requests.js';
import { html, notice } from '../ui/dom.js';
import { explanationView } from './explanation.js';

/** The SQL tab, which follows the editor and runs nothing. */
export class SqlView {
  readonly element = html('div', { class: 'sheet', tabindex: 0 });
  /** The code whose SQL is in view. */
  private explained?: string;
  private asking?: Promise<Reply>;

  constructor(
    private readonly draft: () => Draft,
    private readonly explain: (draft: Draft) => Promise<Reply>,
  ) {}

  get showsDraft(): boolean {
    return this.explained === this.draft().code;
  }

  clear(): void {
    this.explained = this.asking = undefined;
    this.element.replaceChildren();
  }

  async refresh(): Promise<void> {
    const draft = this.draft();
    const reason = whyNoSql(draft.code);
    if (reason !== undefined) {
      this.clear();
      return this.element.append(notice(reason));
    }
    const asking = (this.asking = this.explain(withVerbs(draft)));
    const reply = await asking;
    if (asking !== this.asking || reply.cancelled) return;
    this.explained = reply.fault ? undefined : draft.code;
    this.element.replaceChildren(...explanationView(reply));
  }
}

function whyNoSql(code: string): string | undefined {
  if (code.trim() === '') return 'Write a query to see its SQL.';
  if (operationIn(code) !== undefined) return 'An operation has no SQL to show.';
  return mayWrite(code) ? "Only queries have SQL to show. That of a write is in the ORM's query log." : undefined;
}
