import { readFileSync } from 'node:fs';
import { Failure, reasonOf } from '../terminal.js';

/** A file's text, the same whichever Unicode encoding and line ends it was saved with. */
export function readText(path: string): string {
  try {
    const bytes = readFileSync(path);
    return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, '\n');
  } catch (error) {
    throw new Failure(`Cannot read ${path}: ${reasonOf(error)}`);
  }
}

/** Without a byte-order mark, UTF-16 shows in the zero byte of the first character, which is ASCII in code. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : 'utf-8';
}
