import { type Args, type Caller, type EngineRequest, type RequestSource, toJsonData } from '#engine';
import { FcError } from '#language';
import type { EngineRunner } from './engine-runner.js';
import { trustedErrors } from './http/http-exception.js';

export type FcCallOptions = Pick<EngineRequest, 'primary' | 'idempotencyKey'>;

/** Gives the `result` of the route of the same name, or throws the `HttpException` that the route would answer with. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a result has the shape of its text
type Call<Text = string> = <Result = any>(text: Text, args?: object, options?: FcCallOptions) => Promise<Result>;

/** The routes as methods, for one caller. */
export class FcRunner {
  readonly query = this.call((code) => ({ route: 'query', code }));
  readonly create = this.call((code) => ({ route: 'create', code }));
  readonly update = this.call((code) => ({ route: 'update', code }));
  readonly delete = this.call((code) => ({ route: 'delete', code }));
  readonly upsert = this.call((code) => ({ route: 'upsert', code }));
  readonly run = this.call((code) => ({ route: 'run', code }));
  readonly op = this.call((name) => ({ route: 'op', name }));
  /** Takes a script as `run` does, or `{ op }`. It gives their result, and keeps nothing of the write. */
  readonly dryRun = this.call(
    (text: string | { readonly op: string }) =>
      typeof text === 'string' ? { route: 'run', code: text } : { route: 'op', name: text.op },
    true,
  );

  constructor(
    private readonly engineRunner: EngineRunner,
    private readonly caller: () => Caller | Promise<Caller>,
    private readonly request?: object,
  ) {}

  private call<Text = string>(sourceOf: (text: Text) => RequestSource, dryRun = false): Call<Text> {
    return <Result>(text: Text, args?: object, options?: FcCallOptions) =>
      this.engineRunner.run(async (engine) => {
        const found = this.caller();
        // Without a pause, so that an operation knows of a request that it forgets to await.
        const caller = 'then' in found ? await found : found;
        // The engine takes only the JSON that a client would send.
        const json = toJsonData(args ?? {}) as Args;
        const request = { ...options, source: sourceOf(text), args: json, caller, dryRun, fromApp: true };
        try {
          return (await engine.execute(request)).result.data as Result;
        } catch (error) {
          if (caller.trusted && error instanceof FcError) trustedErrors.add(error);
          throw error;
        }
      }, this.request);
  }
}
