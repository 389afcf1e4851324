import type { Args, Caller, EngineRequest, RequestSource } from '#engine';
import type { EngineRunner } from './engine-runner.js';

export type FcCallOptions = Pick<EngineRequest, 'primary' | 'idempotencyKey'>;

/** Gives the `result` of the route of the same name, or throws the `HttpException` that the route would answer with. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a result has the shape of its text
type Call = <Result = any>(text: string, args?: object, options?: FcCallOptions) => Promise<Result>;

/** The routes as methods, for one caller. */
export class FcRunner {
  readonly query = this.call((code) => ({ route: 'query', code }));
  readonly create = this.call((code) => ({ route: 'create', code }));
  readonly update = this.call((code) => ({ route: 'update', code }));
  readonly delete = this.call((code) => ({ route: 'delete', code }));
  readonly upsert = this.call((code) => ({ route: 'upsert', code }));
  readonly run = this.call((code) => ({ route: 'run', code }));
  readonly op = this.call((name) => ({ route: 'op', name }));

  constructor(
    private readonly engineRunner: EngineRunner,
    private readonly caller: () => Promise<Caller>,
    private readonly request?: object,
  ) {}

  private call(sourceOf: (text: string) => RequestSource): Call {
    return <Result>(text: string, args?: object, options?: FcCallOptions) =>
      this.engineRunner.run(async (engine) => {
        const caller = await this.caller();
        const request = { ...options, source: sourceOf(text), args: toJsonArgs(args), caller, fromApp: true };
        return (await engine.execute(request)).result.data as Result;
      }, this.request);
  }
}

/** Converts dates, bigints and buffers to the JSON that a client would send, which is all that the engine takes. */
function toJsonArgs(args: object | undefined): Args {
  return JSON.parse(JSON.stringify(args ?? {}, toJsonForm)) as Args;
}

function toJsonForm(this: Record<string, unknown>, key: string, json: unknown): unknown {
  const value = this[key];
  if (typeof value === 'bigint') return String(value);
  if (ArrayBuffer.isView(value))
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
  // JSON would turn NaN and an invalid date into null, which is a valid value. As text they are refused.
  const lost = typeof value === 'number' ? !Number.isFinite(value) : json === null && value instanceof Date;
  return lost ? String(value) : json;
}
