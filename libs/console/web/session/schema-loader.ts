import { modelFromDocument, type Model, type SchemaDocument } from '#checker';
import { resultOf, type Fault, type Reply } from './http.js';

/** The caller's schema as it came, and the model made from it. */
export interface Schema {
  readonly document: SchemaDocument;
  readonly model: Model;
}

/** With neither, the schema is on its way. */
export interface SchemaState {
  readonly schema?: Schema;
  readonly fault?: Fault;
}

const RETRY_MS = { first: 1000, last: 30_000 };
/** The least time between two reads that only check whether the model has changed. */
const SPACING_MS = 2000;

/** Keeps the caller's schema up to date, and tries again after a failure that may pass. */
export class SchemaLoader {
  /** The JSON of the schema in use. */
  private known?: string;
  private reading?: Promise<Reply>;
  private timer?: ReturnType<typeof setTimeout>;
  private readAt = -Infinity;
  private failures = 0;

  constructor(
    private readonly read: () => Promise<Reply>,
    private readonly onChange: (state: SchemaState) => void,
  ) {}

  /** Forgets the schema, and reads it after the delay. */
  reload(delayMs = 0): void {
    this.known = this.reading = undefined;
    this.failures = 0;
    this.onChange({});
    this.readIn(delayMs);
  }

  /** For when the model may have changed. Nothing is heard of it unless it has. */
  check(): void {
    if (this.timer === undefined) this.readIn(this.readAt + SPACING_MS - performance.now());
  }

  private readIn(delayMs: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.readNow(), delayMs);
  }

  private async readNow(): Promise<void> {
    this.timer = undefined;
    this.readAt = performance.now();
    const reading = (this.reading = this.read());
    const reply = await reading;
    if (reading !== this.reading || reply.cancelled) return;
    if (reply.fault) return this.fail(reply.fault, reply.http?.status);
    const json = JSON.stringify(resultOf(reply));
    this.failures = 0;
    if (json === this.known) return;
    this.known = json;
    this.onChange(stateOf(resultOf(reply) as SchemaDocument));
  }

  /** While the server is away, the last schema is better than none. */
  private fail(fault: Fault, status: number | undefined): void {
    const mayPass = status === undefined || status === 429 || status >= 500;
    if (mayPass) this.readIn(Math.min(RETRY_MS.first * 2 ** this.failures++, RETRY_MS.last));
    if (mayPass && this.known !== undefined) return;
    this.known = undefined;
    this.onChange({ fault });
  }
}

function stateOf(document: SchemaDocument): SchemaState {
  try {
    return { schema: { document, model: modelFromDocument(document) } };
  } catch (error) {
    return { fault: { message: 'The answer is not a schema.', hint: String(error) } };
  }
}
