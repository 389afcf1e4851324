import type { CanActivate, FactoryProvider, ModuleMetadata, Type } from '@nestjs/common';
import type { ConsoleOptions } from '#console';
import type { EngineOptions } from '#engine';
import type { Limits as AllLimits } from '#language';
import type { McpOptions } from '#mcp';
import type { OpenApiOptions } from '#openapi';

/** Optional in the public type, since an app may spell out all the others. */
type OptionalLimit = 'writeBytes' | 'exportRows' | 'exportTimeoutMs' | 'liveQueries';
export interface Limits extends Omit<AllLimits, OptionalLimit>, Partial<Pick<AllLimits, OptionalLimit>> {}

export type Guard = Type<CanActivate> | CanActivate;

/** Options that Nest needs before any provider exists, so an async factory cannot give them. */
export interface FcStaticOptions {
  /** Modules that provide what guards and resolvers inject. */
  readonly imports?: ModuleMetadata['imports'];
  /** Which MikroORM instance, in an app with several. */
  readonly contextName?: string;
}

export interface FcSettings extends Omit<EngineOptions, 'warn' | 'logic'> {
  /** The prefix of the routes, `fc` by default. `false` mounts none. */
  readonly path?: string | false;
  /** Run once per request to the routes, after the app's global guards. */
  readonly guards?: readonly Guard[];
  /** Run for every instruction of every statement; see `getInstruction`. */
  readonly instructionGuards?: readonly Guard[];
  /** Gives the values that rules read, once per request, after `guards`. May be async. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the request's type depends on the platform and the app
  readonly context?: (request: any) => object | null | undefined;
  /** Serves the web console at `GET console`. */
  readonly console?: boolean | ConsoleOptions;
  /** Serves GraphQL at `graphql`. It needs the package `graphql`. */
  readonly graphql?: boolean;
  /** Serves the operations that only read at `GET op/:name`, and describes all at `GET openapi.json`. */
  readonly openapi?: boolean | OpenApiOptions;
  /** Serves the Model Context Protocol at `mcp`. It needs the package `@modelcontextprotocol/sdk`. */
  readonly mcp?: boolean | McpOptions;
}

export interface FcOptions extends FcSettings, FcStaticOptions {}

export interface FcOptionsFactory {
  createFcOptions(): FcSettings | Promise<FcSettings>;
}

type SettingsSource =
  | Pick<FactoryProvider<FcSettings>, 'useFactory' | 'inject'>
  | { readonly useClass: Type<FcOptionsFactory> }
  | { readonly useExisting: Type<FcOptionsFactory> };

/** A setting may stand beside the factory or come from it. The factory's wins. */
export type FcAsyncOptions = FcOptions & SettingsSource;

export const FC_OPTIONS = Symbol('FcOptions');
export const FC_ORM = Symbol('FcMikroORM');
