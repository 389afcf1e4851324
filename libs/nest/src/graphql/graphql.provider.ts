import type { FactoryProvider } from '@nestjs/common';
import type { GraphqlEndpoint } from '#graphql';
import { FC_OPTIONS, type FcOptions } from '../fc.options.js';

export const GRAPHQL_ENDPOINT = Symbol('FcGraphqlEndpoint');

const OLDEST = 16;

/** Loads `graphql` only where the route is mounted. */
export const graphqlProvider: FactoryProvider = {
  provide: GRAPHQL_ENDPOINT,
  async useFactory({ graphql, path, onlyOperations, live }: FcOptions): Promise<GraphqlEndpoint | null> {
    if (!graphql || path === false) return null;
    if (onlyOperations)
      throw new Error('The option graphql cannot be combined with onlyOperations, since it runs any document.');
    await checkPackage();
    const { GraphqlEndpoint } = await import('#graphql');
    return new GraphqlEndpoint({ subscriptions: Boolean(live) });
  },
  inject: [FC_OPTIONS],
};

async function checkPackage(): Promise<void> {
  const needs = 'The option graphql needs the package "graphql", version 16 or 17';
  const { version, versionInfo } = await import('graphql').catch((cause: unknown) => {
    throw new Error(`${needs}. Install it with: npm install graphql`, { cause });
  });
  if (versionInfo.major < OLDEST) throw new Error(`${needs}, but ${version} is installed.`);
}
