import type { LiveHandlers } from './start.js';

export type Subscriber = Required<LiveHandlers<never>>;

type Answer = { readonly json: string; readonly tag: string } | { readonly error: Error };

/** One query of the stream, with all who follow it and the last thing that they were told. */
export class LiveQuery {
  readonly subscribers = new Set<Subscriber>();
  /** Whether the server has ever taken a request that held it. */
  accepted = false;
  private last?: Answer;

  constructor(
    readonly key: string,
    private readonly body: object,
  ) {}

  /** After an error it has no tag, so that the server sends the result which tells that the error is over. */
  toRequest(): object {
    return this.last && 'tag' in this.last ? { ...this.body, tag: this.last.tag } : this.body;
  }

  subscribe(subscriber: Subscriber): void {
    this.subscribers.add(subscriber);
    if (this.last) tell(subscriber, this.last);
  }

  setResult(result: unknown, tag: string): void {
    this.set({ json: JSON.stringify(result), tag });
  }

  setError(error: Error): void {
    this.set({ error });
  }

  private set(answer: Answer): void {
    const isRepeat = this.last && contentOf(this.last) === contentOf(answer);
    this.last = answer;
    if (!isRepeat) for (const subscriber of this.subscribers) tell(subscriber, answer);
  }
}

function contentOf(answer: Answer): string {
  return 'json' in answer ? answer.json : `error: ${answer.error.message}`;
}

/** Each subscriber gets a copy of its own. What one throws is left uncaught, but does not reach the stream. */
function tell({ onResult, onError }: Subscriber, answer: Answer): void {
  try {
    if ('json' in answer) onResult(JSON.parse(answer.json) as never);
    else onError(answer.error);
  } catch (error) {
    setTimeout(() => {
      throw error;
    });
  }
}
