import { FcError } from '#language';
import type { LiveOptions } from '../pipeline/options.js';
import type { Context } from '../request/rules.js';

export type LiveSettings = LiveOptions & Required<Pick<LiveOptions, keyof typeof DEFAULTS>>;

const DEFAULTS = { pollMs: 30_000, maxAgeMs: 300_000, maxStreams: 10_000 };

/** Streams that opened together end apart, by up to this share of their age. */
const JITTER = 0.2;
/** In milliseconds this is in 1973, so a smaller number is in seconds, as a token's `exp` is. */
const SECONDS_BELOW = 1e11;

export function settingsOf(option: LiveOptions | true): LiveSettings {
  const given = Object.entries(option === true ? {} : option).filter(([, value]) => value !== undefined);
  const settings: LiveSettings = { ...DEFAULTS, ...Object.fromEntries(given) };
  for (const [name, value] of given) {
    if (name === 'expires' || name === 'bus') continue;
    if (!(name in DEFAULTS)) throw new Error(`There is no option live.${name}.`);
    const least = name === 'pollMs' ? 0 : 1;
    if (typeof value !== 'number' || !(value >= least))
      throw new Error(`The option live.${name} must be a number from ${least} up.`);
  }
  const { bus, expires } = settings;
  if (bus && (typeof bus.publish !== 'function' || typeof bus.subscribe !== 'function'))
    throw new Error('The option live.bus needs the functions publish and subscribe.');
  if (expires && typeof expires !== 'function') throw new Error('The option live.expires must be a function.');
  return settings;
}

/** How long a stream of this caller's may last. Throws if the sign-in is over, or its end is no time. */
export async function lifeOf({ maxAgeMs, expires }: LiveSettings, context: Context): Promise<number> {
  const age = maxAgeMs * (1 - Math.random() * JITTER);
  const end = await expires?.(context);
  if (end == null) return age;
  const endsAt = typeof end === 'number' ? (end < SECONDS_BELOW ? end * 1000 : end) : new Date(end).getTime();
  const leftMs = endsAt - Date.now();
  if (leftMs > 0) return Math.min(age, leftMs);
  throw new FcError('FORBIDDEN', 'Your sign-in has expired.', { hint: 'Sign in again.' });
}
