import type { RequestOptions, Send } from './transport.js';

export interface Page<Row> {
  items: Row[];
  next: string | null;
  prev: string | null;
}

export interface PagesOptions extends RequestOptions {
  /** Where to start. */
  readonly cursor?: string | null;
  /** Follow `prev`, for a text with `before ?cursor`. */
  readonly backward?: boolean;
}

/** Sends a query once for each page, as the pages are asked for. */
export async function* pages<Result>(
  send: Send,
  code: string,
  args?: object,
  options: PagesOptions = {},
): AsyncGenerator<Result, void> {
  let cursor = options.cursor ?? null;
  do {
    const page = await send<Result>('query', { code, args: { ...args, cursor } }, options);
    const { next, prev }: Partial<Page<unknown>> = Object(page);
    const following = options.backward ? prev : next;
    // A text that ignores the cursor would give its first page for ever.
    if (following === undefined || (cursor !== null && following === cursor)) {
      throw new TypeError(
        `To be paged, a query needs "${options.backward ? 'before' : 'after'} ?cursor with cursors".`,
      );
    }
    yield page;
    cursor = following;
  } while (cursor !== null);
}
