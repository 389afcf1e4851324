import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { MikroORM } from '@mikro-orm/core';
import { SqlitePlatform } from '@mikro-orm/sql';

const PATIENCE_MS = 10_000;

/** The app's database, opened so that nothing is created or changed. */
export class AuditedDatabase {
  private copy?: string;
  private isOpen = false;

  constructor(private readonly orm: MikroORM) {}

  /** Gives the reason where it cannot be reached. */
  async open(): Promise<string | undefined> {
    const { config, em } = this.orm;
    config.set('ensureDatabase', false);
    config.set('ensureIndexes', false);
    try {
      if (em.getPlatform() instanceof SqlitePlatform) this.requireFiles();
      if (em.getConnection().constructor.name === 'PgliteConnection') this.useCopy();
      await inTime(em.getConnection('write').execute('select 1'));
      this.isOpen = true;
      return undefined;
    } catch (error) {
      // Node gives no message where each of a host's addresses refuses.
      const { message, code } = error as Error & { code?: string };
      return message || code || String(error);
    }
  }

  async close(): Promise<void> {
    // A pool does not end while it is connecting.
    if (this.isOpen) await this.orm.close();
    if (this.copy) rmSync(this.copy, { recursive: true, force: true });
  }

  /** SQLite creates the file that it is to open. */
  private requireFiles(): void {
    const name = String(this.orm.config.get('dbName'));
    if (!/^\w{2,}:/.test(name)) requireStored(name);
  }

  /** PGlite writes to its folder as it starts, and takes no lock against an app that is running. */
  private useCopy(): void {
    const { config } = this.orm;
    const given = config.get('driverOptions') as { dataDir?: string; pglite?: unknown };
    if (given.pglite) return;
    const folder = (given.dataDir ?? config.get('dbName') ?? 'memory://').replace(/^file:\/\//, '');
    requireStored(folder);
    this.copy = mkdtempSync(join(tmpdir(), 'fatcoach-audit-'));
    cpSync(folder, this.copy, { recursive: true });
    if (given.dataDir) config.set('driverOptions', { ...given, dataDir: this.copy });
    else config.set('dbName', this.copy);
  }
}

function requireStored(path: string): void {
  if (/^:?memory:/.test(path)) throw new Error('it is in memory, and has tables only while the app runs');
  if (!existsSync(path)) throw new Error(`${path} does not exist`);
}

function inTime(work: Promise<unknown>): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(reject, PATIENCE_MS, new Error(`it did not answer in ${PATIENCE_MS / 1000} s`));
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
