import { givesCursors, type ObjectOutput, type Read } from '#checker';
import { FcError } from '#language';
import { Deadline, LONGEST_TIMER_MS } from '../../execute/deadline.js';
import { closing } from '../../execute/errors.js';
import type { Executor } from '../../execute/executor.js';
import type { RequestBudget } from '../../execute/request-budget.js';
import { Semaphore } from '../../execute/semaphore.js';
import type { Admitted } from '../pipeline.js';
import type { PreparedRequest } from '../prepare.js';
import type { ExportSink } from './file.js';
import { type ExportFormat, FORMATS } from './formats.js';
import { Spool } from './spool.js';
import { type Write, writeFile } from './write-file.js';

export interface ExportTarget {
  readonly format: ExportFormat;
  readonly sink: ExportSink;
}

const MAX_RUNNING = 4;
const MAX_PIECE = 256 * 1024;

/** Sends lists as files, a few at a time. */
export class Exporter {
  private readonly running = new Semaphore(MAX_RUNNING, 'export');
  private readonly budgets = new Set<RequestBudget>();
  private isClosing = false;

  constructor(private readonly executor: Executor) {}

  async send({ em, budget, request }: Admitted, prepared: PreparedRequest, target: ExportTarget): Promise<void> {
    const { format, sink } = target;
    const read = plainListOf(prepared);
    const { contentType, encoderFor } = FORMATS[format];
    const encoder = encoderFor(read.output as ObjectOutput);
    const toClient: Write = async (bytes) => {
      budget.deadline.check();
      if (!sink.isOpen) sink.open(`${read.rows.row.entity.name.replace(/[^\w-]/g, '_')}.${format}`, contentType);
      for (const piece of piecesOf(bytes)) await budget.deadline.during(sink.write(piece));
    };
    let hasBegun = sink.isOpen;
    const readInto = (write: Write): Promise<void> =>
      this.executor.read({ em, budget, primary: request.primary ?? false, snapshot: true }, (session) => {
        // A second attempt would repeat the rows that have gone out.
        if (hasBegun) throw new FcError('UNAVAILABLE', 'The export was interrupted.', { hint: 'Try again.' });
        return writeFile({ prepared, read, session, budget, encoder }, (bytes) => ((hasBegun = true), write(bytes)));
      });

    // A client that reads slowly keeps its connection, so exports get at most half of them.
    const share = Math.floor((await budget.deadline.during(this.executor.connectionsFor(em, budget.limits))) / 2);
    await this.turn(budget, Math.min(share || MAX_RUNNING, MAX_RUNNING));
    this.budgets.add(budget);
    try {
      if (this.isClosing) throw closing();
      if (share > 0) return await readInto(toClient);
      await Spool.use(async (spool) => {
        await readInto((bytes) => spool.add(bytes));
        for await (const bytes of spool.chunks()) await toClient(bytes);
      });
    } finally {
      this.budgets.delete(budget);
      this.running.release();
    }
  }

  /** A server that closes waits for its responses, so exports get no more time from now on than other requests do. */
  windDown(): void {
    this.isClosing = true;
    for (const { deadline, limits } of this.budgets)
      setTimeout(() => deadline.stop(closing()), Math.min(limits.timeoutMs, LONGEST_TIMER_MS)).unref();
  }

  /** It waits no longer than an ordinary request would, since it holds memory meanwhile. */
  private async turn({ deadline, limits }: RequestBudget, capacity: number): Promise<void> {
    const waiting = new Deadline(limits.timeoutMs);
    const stopListening = deadline.onStop((reason) => waiting.stop(reason));
    try {
      await this.running.acquire(waiting, 1, capacity);
    } finally {
      stopListening();
      waiting.end();
    }
  }
}

/** A socket takes any one write whole, and would keep a long row after the export had given up its place and its time limit. */
function* piecesOf(bytes: Buffer): Generator<Buffer> {
  if (bytes.length <= MAX_PIECE) return yield bytes;
  for (let start = 0; start < bytes.length; start += MAX_PIECE) yield Buffer.copyBytesFrom(bytes, start, MAX_PIECE);
}

export function notAList(): FcError {
  return new FcError('INVALID_QUERY', 'An export takes one query that gives a plain list.', {
    hint: 'Select a list of rows or groups, without "with", "after" or "before".',
  });
}

function plainListOf({ onlyQuery }: PreparedRequest): Read {
  const read = onlyQuery?.read;
  const hasCursor = read?.position?.kind === 'after' || read?.position?.kind === 'before';
  if (read?.shape !== 'list' || read.total || hasCursor || givesCursors(read)) throw notAList();
  return read;
}
