import type { LiveBus } from '../../execute/bus.js';

/** A client of `redis` or of `ioredis`. */
export interface RedisClient {
  publish(channel: string, message: string): Promise<unknown>;
  duplicate(): unknown;
}

interface Subscriber {
  /** Only in `ioredis`. */
  readonly status?: string;
  connect(): Promise<unknown>;
  subscribe(channel: string, listener?: (message: string) => void): Promise<unknown>;
  on(event: 'ready' | 'error', listener: () => void): unknown;
  on(event: 'message', listener: (channel: string, message: string) => void): unknown;
  destroy?(): unknown;
  disconnect(): unknown;
}

/**
 * A bus over the app's own client, which it leaves open. It listens on a duplicate.
 * Apps on different databases that share a Redis should each name a `channel`.
 */
export function redisBus(client: RedisClient, { channel = 'fatcoach:live' }: { channel?: string } = {}): LiveBus {
  return {
    publish: (message) => client.publish(channel, message),

    subscribe(onMessage, onGap) {
      const subscriber = client.duplicate() as Subscriber;
      const isIoredis = subscriber.status !== undefined;
      if (isIoredis) subscriber.on('message', (_, message) => onMessage(message));
      const listener = (message: string): void => onMessage(message);
      // Both reconnect by themselves, and are ready each time. What was published until then is lost.
      subscriber.on('ready', () => {
        const subscribed = isIoredis ? subscriber.subscribe(channel) : subscriber.subscribe(channel, listener);
        subscribed.then(onGap, () => undefined);
      });
      subscriber.on('error', () => undefined);
      if (!isIoredis || subscriber.status === 'wait') subscriber.connect().catch(() => undefined);
      return () => (subscriber.destroy ? subscriber.destroy() : subscriber.disconnect());
    },
  };
}
