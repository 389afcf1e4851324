import { parseDecimal, printDecimal } from './decimal.js';

/** A number literal with every digit that was written. */
export class ExactNumber {
  constructor(readonly text: string) {}

  /** Lets `JSON.stringify` write all the digits, where the runtime has `JSON.rawJSON`. */
  toJSON(): unknown {
    const { rawJSON } = JSON as { rawJSON?: (text: string) => unknown };
    const decimal = parseDecimal(this.text);
    return rawJSON && decimal ? rawJSON(printDecimal(decimal)) : Number(this.text);
  }
}
