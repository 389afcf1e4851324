import { schemaText } from './input/schema.js';
import { AUDIT_HELP, HELP, readAuditOptions, readOptions } from './options.js';
import { run } from './run.js';
import { EXIT, Failure, type Terminal } from './terminal.js';
import { watch } from './watch.js';

/** The `fatcoach` command. Gives its exit code. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
    if (args[0] === 'audit') return await runAudit(args.slice(1), terminal);
    const options = readOptions(args);
    if (options === 'help') terminal.print(HELP);
    else if (options.watch) await watch(options, terminal);
    else return run(options, await schemaText(options, terminal.cwd), terminal);
    return EXIT.ok;
  } catch (error) {
    terminal.warn(error instanceof Failure ? error.message : String((error as Error).stack));
    return EXIT.failed;
  }
}

/** Its code is loaded only here, since the other commands run in a front end, which has neither Nest nor MikroORM. */
async function runAudit(args: readonly string[], terminal: Terminal): Promise<number> {
  const options = readAuditOptions(args);
  if (options === 'help') {
    terminal.print(AUDIT_HELP);
    return EXIT.ok;
  }
  const { audit } = await import('./audit/index.js').catch((error: Error & { code?: string }) => {
    if (error.code !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new Failure(`An audit needs the server's packages, so run it in the server's project. ${error.message}`);
  });
  return audit(options, terminal);
}
