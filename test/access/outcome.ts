import type { Json, Requests } from '../support/index.js';

/** What the script's last statement gives, without `@id` beside other keys; or the code of the refusal. */
export async function outcome(caller: Requests, code: string, args?: object): Promise<Json> {
  const { status, text } = await caller.post('run', { code, args });
  const body = JSON.parse(text, (_, value: Json) => withoutId(value));
  return status === 200 ? body.result.at(-1) : (body.errorCode ?? text);
}

/** A row that has nothing but its id stands for that id. */
function withoutId(value: Json): Json {
  if (typeof value !== 'object' || value === null || !('@id' in value)) return value;
  const { '@id': id, ...rest } = value;
  return Object.keys(rest).length === 0 ? id : rest;
}
