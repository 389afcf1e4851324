import type { RequestOptions, Send } from './transport.js';

/** The part of the schema document that tells how a member is written. */
export interface MemberShape {
  readonly input: boolean;
  readonly type: string;
  readonly ref?: string;
  readonly computed?: true;
  readonly version?: true;
  readonly polymorphic?: true;
  readonly ordered?: true;
  readonly valueType?: { readonly fields?: Members };
}

export type Members = Readonly<Record<string, MemberShape | undefined>>;

export interface EntityShape {
  readonly fields: Members;
  readonly refs: Members;
  readonly cols: Members;
}

export type Shapes = Readonly<Record<string, EntityShape | undefined>>;

/** Gives the entities of the schema document, which it asks for only the first time and when told to. */
export type LoadShapes = (again: boolean, options?: RequestOptions) => Promise<Shapes>;

export function cacheSchema(send: Send): LoadShapes {
  let known: Shapes | undefined;
  return async (again, { signal, headers } = {}) => {
    if (again || !known) known = (await send<{ all: Shapes }>('schema', undefined, { signal, headers })).all;
    return known;
  };
}
