#!/usr/bin/env node
import { main } from './main.js';

process.exitCode = await main(process.argv.slice(2), {
  cwd: process.cwd(),
  print: (text) => console.log(text),
  warn: (text) => console.error(text),
});
