import { type Read, visitOutput } from '#checker';
import { limitExceeded, type Limits } from '#language';
import type { RequestBudget } from '../../execute/request-budget.js';
import { CHUNK_SIZE } from '../../execute/row-pump.js';
import type { Session } from '../../execute/session.js';
import type { PreparedRequest } from '../prepare.js';
import { QueryRunner, type RowStream } from '../query-runner.js';
import type { Encoder } from './file.js';
import { Spool } from './spool.js';

export type Write = (bytes: Buffer) => Promise<void>;
type Consume = (rows: string[]) => Promise<void>;

interface Job {
  readonly prepared: PreparedRequest;
  readonly read: Read;
  readonly session: Session;
  readonly budget: RequestBudget;
  readonly encoder: Encoder;
}

/** The rows whose batched relations and computed fields are loaded together. */
const ROWS_PER_BATCH = 100;

/** Reads the list and writes its file, in chunks. A short file is one chunk, so its faults come before its first byte. */
export async function writeFile({ prepared, read, session, budget, encoder }: Job, write: Write): Promise<void> {
  const state = { ...prepared.state, em: session.em, limits: budget.limits };
  const stream = await new QueryRunner(prepared.served, session).stream(state, read);
  let pending = encoder.head;
  const flush = (): Promise<void> => {
    const bytes = Buffer.from(pending);
    pending = '';
    return write(bytes);
  };
  const encode: Consume = async (rows) => {
    await budget.holdResult(rows.reduce((sum, row) => sum + row.length, 0));
    for (const row of await stream.present(rows)) pending += encoder.line(row);
    const written = pending.length < CHUNK_SIZE ? undefined : flush();
    budget.releaseData();
    await written;
  };

  if (!prepared.onlyQuery?.batches && !hasComputedFields(read)) await readRows(stream, budget.limits, encode);
  else {
    // Further statements need the connection, which is busy until the last row has been read.
    await Spool.use(async (spool) => {
      await readRows(stream, budget.limits, (rows) => spool.add(Buffer.from(rows.join('\n'))));
      for await (const bytes of spool.chunks()) {
        const rows = bytes.toString().split('\n');
        while (rows.length > 0) {
          budget.deadline.check();
          await encode(rows.splice(0, ROWS_PER_BATCH));
          // What resolvers have loaded would pile up.
          session.em.clear();
        }
      }
    });
  }
  await flush();
}

/** Gives each row as JSON on one line, within the limits. */
function readRows(stream: RowStream, limits: Limits, consume: Consume): Promise<void> {
  let count = 0;
  const checked = (row: string | null): string => {
    // MySQL gives null for a text that it finds too long.
    if (row === null || (row.length * 3 > limits.resultBytes && Buffer.byteLength(row) > limits.resultBytes))
      throw limitExceeded('resultBytes', limits);
    // A JSON column may keep the line breaks between its tokens.
    return row.replace(/[\r\n]/g, ' ');
  };
  return stream.read(async (rows) => {
    if ((count += rows.length) > limits.exportRows) throw limitExceeded('exportRows', limits);
    await consume(rows.map(checked));
  });
}

function hasComputedFields({ output }: Read): boolean {
  let found = false;
  visitOutput(output, { output: ({ kind }) => (found ||= kind === 'computed') });
  return found;
}
