import type { Input } from '#checker';
import { FcError } from '#language';
import { argumentOf } from '../request/arguments.js';
import type { RequestState } from '../request/state.js';

/** What reading and binding one item of a list costs, in bytes of text. */
const ITEM_WEIGHT = 64;

/** The arguments that a statement uses more than once, each with the number of further uses. */
export type Repeats = readonly (readonly [Input, number])[];

export function repeatsIn(inputs: readonly Input[]): Repeats {
  const uses = new Map<string, [Input, number]>();
  for (const input of inputs) {
    const key = JSON.stringify([input.name, input.path]);
    uses.set(key, [input, (uses.get(key)?.[1] ?? -1) + 1]);
  }
  return [...uses.values()].filter(([, times]) => times > 0);
}

/** Each use of an argument is read and bound on its own, so a short text could multiply a large argument. Gives by how much. */
export function boundRepeats(state: RequestState, repeats: Repeats): number {
  let weight = 0;
  for (const [input, times] of repeats) {
    weight += times * weightOf(argumentOf(state, input));
    if (weight <= state.limits.resultBytes) continue;
    throw new FcError('LIMIT_EXCEEDED', `?${input.name} is too large to be used this often (limits.resultBytes).`, {
      hint: 'Use it fewer times, or raise the option limits.resultBytes.',
      span: input.span,
    });
  }
  return weight;
}

// Without recursion, since the argument's depth has not been checked yet.
function weightOf(argument: unknown): number {
  let weight = 0;
  for (const values = [argument]; values.length > 0;) {
    const value = values.pop();
    if (typeof value === 'string' || ArrayBuffer.isView(value)) weight += Buffer.byteLength(value as string);
    else if (typeof value === 'object' && value !== null) {
      for (const [key, inner] of Object.entries(value)) {
        weight += ITEM_WEIGHT + key.length;
        values.push(inner);
      }
    }
  }
  return weight;
}
