import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isUrl, schemaText } from './input/schema.js';
import type { Options } from './options.js';
import { run, sourcePaths } from './run.js';
import { reasonOf, type Terminal } from './terminal.js';

// Polling also sees changes on mounted volumes and in a running app, where file events do not reach.
const POLL_MS = 300;
const REFETCH_MS = 3000;

/** Runs whenever a source or the schema has changed, until the signal. It outlasts an app that is restarting. */
export async function watch(options: Options, terminal: Terminal): Promise<void> {
  const loadSchema = schemaLoader(options, terminal.cwd);
  let lastState: string | undefined;
  let lastFailure: string | undefined;
  terminal.print('Watching for changes. Press Ctrl+C to stop.');
  while (!terminal.signal?.aborted) {
    try {
      const schema = await loadSchema();
      const state = [schema, ...sourcePaths(options, terminal.cwd).map(stampOf)].join('\n');
      if (state !== lastState) run(options, schema, terminal);
      [lastState, lastFailure] = [state, undefined];
    } catch (error) {
      if (reasonOf(error) !== lastFailure) terminal.warn(reasonOf(error));
      [lastState, lastFailure] = [undefined, reasonOf(error)];
    }
    await sleep(POLL_MS);
  }
}

function schemaLoader(options: Options, cwd: string): () => Promise<string> {
  let latest: { text: Promise<string>; at: number } | undefined;
  return () => {
    const isFresh = latest && isUrl(options.schema) && Date.now() - latest.at < REFETCH_MS;
    if (!latest || !isFresh) latest = { text: schemaText(options, cwd), at: Date.now() };
    return latest.text;
  };
}

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  return `${path} ${stats?.mtimeMs} ${stats?.size}`;
}
