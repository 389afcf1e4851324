import type { SqlEntityManager } from '@mikro-orm/sql';
import { FcError } from '#language';
import type { Catalog, ServerFacts } from '../databases/catalog.js';
import type { Deadline } from '../execute/deadline.js';
import type { Schema } from '../schema/schema.js';
import { catalogQuery, unlessSlow } from './catalog-query.js';
import type { Domains } from './domains.js';
import { checkServer } from './server-check.js';

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 30_000;

/** An error where the server is there but does not say, as a proxy may not. Undefined where it is not there. */
type Answer = ServerFacts | Error | undefined;

export interface InspectedModel {
  schema(): Schema;
  /** Builds the model again, now that more of its domains are known. */
  rebuild(): void;
}

/**
 * Asks the database about its version, its settings and the model's domains. An app may start before its database does,
 * or create its types afterwards, so what is left open at start-up is asked again before a request.
 */
export class Inspection {
  private serverIsChecked = false;
  private builtOn: number;
  private asking?: Promise<Answer>;
  private fault?: unknown;
  private notBefore = 0;
  private pauseMs = 0;
  private closings = 0;

  constructor(
    private readonly catalog: Catalog,
    private readonly domains: Domains,
    private readonly model: InspectedModel,
    private readonly warn: (message: string) => void,
  ) {
    this.builtOn = domains.revision;
  }

  get isComplete(): boolean {
    return this.serverIsChecked && this.domains.areKnown && this.builtOn === this.domains.revision;
  }

  /** Throws where FatCoach must not serve. A database that does not answer is no such case. */
  async run(em: SqlEntityManager): Promise<void> {
    // Outside it, a request in a transaction could wait for the connection that it holds.
    const facts = await unlessSlow(
      em.isInTransaction() ? this.ask(em) : (this.asking ??= this.ask(em).finally(() => (this.asking = undefined))),
    );
    if (!facts) return;
    if (!this.serverIsChecked) for (const warning of this.warningsOf(facts)) this.warn(warning);
    this.serverIsChecked = true;
    if (this.builtOn !== this.domains.revision) this.model.rebuild();
    this.builtOn = this.domains.revision;
    this.fault = undefined;
    // A type that is still missing may never come.
    this.notBefore = Date.now() + this.pauseMs;
    this.pauseMs = Math.min(this.pauseMs * 2 || FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
  }

  /** What would have stopped the start-up refuses the request. */
  async beforeRequest(em: SqlEntityManager, deadline: Deadline): Promise<void> {
    deadline.queuedFor = 'connection';
    if (Date.now() >= this.notBefore) await deadline.race(this.run(em).catch((fault: unknown) => (this.fault = fault)));
    deadline.queuedFor = undefined;
    if (!this.fault) return;
    throw new FcError('UNAVAILABLE', 'The database has a setting that the server does not support.', {
      cause: this.fault,
    });
  }

  /** A pool does not end while it is connecting, and a server that has not answered so far may never do. */
  async closing(close: () => Promise<void>): Promise<void> {
    this.closings++;
    await (this.asking ? unlessSlow(close()) : close());
  }

  private warningsOf(facts: ServerFacts | Error): string[] {
    if (facts instanceof Error) return [`The database's version and settings cannot be checked. ${facts.message}`];
    return checkServer(facts, this.model.schema());
  }

  private async ask(em: SqlEntityManager): Promise<Answer> {
    const [query, closings] = [catalogQuery(em), this.closings];
    try {
      await this.domains.lookUp(query);
      return await this.catalog.server(query);
    } catch (error) {
      if (this.closings > closings) return undefined;
      // Where the database is down, the request that follows meets the same failure, and reports it.
      return query('select 1').then(
        () => new Error(String(error)),
        () => undefined,
      );
    }
  }
}
