import { resolve } from 'node:path';
import { type Models, modelsOf, type SchemaDocument } from '#checker';
import type { Options } from '../options.js';
import { Failure, reasonOf } from '../terminal.js';
import { readText } from './read-text.js';

const TIMEOUT_MS = 15_000;
const HOST_AND_PORT = /^[\w.-]{2,}:\d+(\/|$)/;

export interface Schema {
  readonly models: Models;
  /** The names of the app's own operations. */
  readonly operations: readonly string[];
  readonly signatures: NonNullable<SchemaDocument['signatures']>;
}

export function isUrl(source: string): boolean {
  return /^https?:\/\//i.test(source);
}

export async function schemaText({ schema, headers }: Options, cwd: string): Promise<string> {
  if (isUrl(schema)) return download(schema, headers);
  if (HOST_AND_PORT.test(schema)) throw new Failure(`An address needs its scheme: --schema http://${schema}`);
  return readText(resolve(cwd, schema));
}

export function parseSchema(text: string, source: string): Schema {
  const document = documentIn(text, source);
  try {
    return { models: modelsOf(document), operations: document.operations ?? [], signatures: document.signatures ?? {} };
  } catch (error) {
    throw new Failure(`Cannot use the schema from ${source}: ${reasonOf(error)}`);
  }
}

/** Takes the whole answer of `GET schema`, or its `result`. */
function documentIn(text: string, source: string): SchemaDocument {
  const answer = parseJson(text) as { result?: unknown } | undefined;
  const document = (answer?.result ?? answer) as Partial<SchemaDocument> | undefined;
  if (!document?.all) throw new Failure(`${source} is not a FatCoach schema. It must be the answer of GET schema.`);
  if (Object.keys(document.all).length > 0) return document as SchemaDocument;
  throw new Failure(`The schema from ${source} has no entities. Fetch it as a user who may read them (--header).`);
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

async function download(address: string, headers: Options['headers']): Promise<string> {
  try {
    const url = new URL(address);
    url.pathname = url.pathname.replace(/(\/schema)?\/*$/, '/schema');
    const response = await fetch(url, { headers: [...headers], signal: AbortSignal.timeout(TIMEOUT_MS) });
    const text = await response.text();
    if (response.ok) return text;
    throw new Error(`it answered ${response.status}. ${adviceFor(response.status)}`.trim());
  } catch (error) {
    throw new Failure(`Cannot get the schema from ${address}: ${reasonOf(error)}`);
  }
}

function adviceFor(status: number): string {
  if (status === 404) return `The address ends in the module's path, such as /fc, after any global prefix.`;
  return status === 401 || status === 403 ? 'Sign in with --header "Authorization: ...".' : '';
}
