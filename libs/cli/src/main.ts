import { schemaText } from './input/schema.js';
import { HELP, readOptions } from './options.js';
import { run } from './run.js';
import { EXIT, Failure, type Terminal } from './terminal.js';
import { watch } from './watch.js';

/** The `fatcoach` command. Gives its exit code. */
export async function main(args: readonly string[], terminal: Terminal): Promise<number> {
  try {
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
