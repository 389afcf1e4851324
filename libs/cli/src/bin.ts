#!/usr/bin/env node
import { main } from './main.js';

process.exitCode = await main(process.argv.slice(2), {
  cwd: process.cwd(),
  print: (text) => console.log(text),
  warn: (text) => console.error(text),
});

// An audited app may have left timers and sockets open. Writes to a pipe end first.
for (const stream of [process.stdout, process.stderr]) await new Promise((resolve) => stream.write('', resolve));
process.exit();
