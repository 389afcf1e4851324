import type { NamedOperation, SchemaDocument } from '#checker';
import type { EngineOptions, EngineRequest, JsonResult } from '#engine';

export interface McpOptions {
  /** Who gets the tools that write. Nobody, by default. */
  readonly writes?: EngineOptions['dryRun'];
  /** The web pages that may call it, such as `https://app.example.com`. A client that is no browser needs none. */
  readonly origins?: readonly string[];
  /** A larger result is refused, since it would crowd a model's context. 100,000 by default. */
  readonly resultBytes?: number;
}

/** What holds for one request. */
export interface McpSettings {
  readonly writes: boolean;
  readonly dryRun: boolean;
  readonly onlyOperations: boolean;
  readonly resultBytes?: number;
}

export type Call = Pick<EngineRequest, 'source' | 'args' | 'dryRun' | 'checkResult'>;

/** The engine, as one caller uses it. */
export interface Agent {
  readonly settings: McpSettings;
  describe(): Promise<SchemaDocument>;
  operations(): Promise<NamedOperation[]>;
  execute(call: Call): Promise<JsonResult>;
  /** What the caller may be told of any error. */
  errorBody(error: unknown): object;
}

/** Answers one POST of Streamable HTTP, whose body has been parsed already. */
export type McpHandler = (agent: Agent, headers: Headers, body: unknown) => Promise<Response>;
