import type { FcOptions } from 'fatcoach';
import { AuthModule } from './auth/auth.module.js';
import { TokenGuard, type SignedRequest } from './auth/token.guard.js';
import { isAdmin, isSignedIn, VISITOR, type Viewer } from './auth/viewer.js';
import { consoleOptions } from './console.js';

export const fcOptions: FcOptions = {
  imports: [AuthModule],
  guards: [TokenGuard],
  context: (request: SignedRequest) => request.user ?? VISITOR,
  functions: {
    matches: {
      args: ['string', 'string'],
      returns: 'boolean',
      sql: (text, words) => `to_tsvector('english', ${text}) @@ plainto_tsquery('english', ${words})`,
    },
  },
  operations: {
    bestSellers: 'query OrderLine group product sort sold desc limit ?top { product { name }, sold: sum(quantity) }',
  },
  idempotency: { caller: (viewer: Viewer) => viewer.userId },
  runtimeModels: true,
  console: consoleOptions,
  graphql: true,
  explain: isAdmin,
  dryRun: isSignedIn,
  export: isAdmin,
  // The guard runs when a stream opens, so this is how long a deactivated user can go on watching.
  live: { maxAgeMs: 60_000 },
  openapi: { title: 'The demo shop', securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  mcp: { writes: isSignedIn },
};
