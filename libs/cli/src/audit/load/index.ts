import { type Engine, withoutConnections } from '#engine';
import type { AuditOptions } from '../../options.js';
import { Failure } from '../../terminal.js';
import { AppFiles } from './app-files.js';
import { describeError } from './describe-error.js';
import { DEFAULT_CONTEXT, engineOfConfig } from './from-config.js';
import { appOfModule } from './from-module.js';

const USES_DATABASE =
  'It uses the database while its providers are made, which an audit does not allow. ' +
  'Move that to onModuleInit, or give --orm and --options.';

export interface LoadedApp {
  /** The one that the app would serve. Its ORM has not connected. */
  readonly engine: Engine;
  readonly globalGuards: readonly unknown[];
}

export async function loadApp({ module, config, context }: AuditOptions, cwd: string): Promise<LoadedApp> {
  const files = new AppFiles(cwd);
  try {
    return await withoutConnections(new Error(USES_DATABASE), async () => {
      if (config) return { engine: await engineOfConfig(files, config, context), globalGuards: [] };
      const { engines, globalGuards } = await appOfModule(files, module);
      return { engine: choose(engines, context), globalGuards };
    });
  } catch (error) {
    if (error instanceof Failure) throw error;
    throw new Failure(`Cannot build the app. ${describeError(error)}`);
  }
}

/** One is not picked unasked, since the others would then go unaudited with no word. */
function choose(engines: readonly Engine[], context?: string): Engine {
  const namesOf = ({ parts: { options } }: Engine): string[] => {
    const { contextName = DEFAULT_CONTEXT, path = 'fc' } = options as { contextName?: string; path?: string | false };
    return path === false ? [contextName] : [contextName, `/${path.replace(/^\/+/, '')}`];
  };
  const [engine, ...others] = engines.filter((each) => context === undefined || namesOf(each).includes(context));
  if (engine && others.length === 0) return engine;
  const known = engines.map((each) => namesOf(each).join(' at ')).join(', ');
  throw new Failure(`Give --context, with the context's name or the path of one FcModule. The app has: ${known}.`);
}
