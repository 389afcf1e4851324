import { QueryClient, QueryClientProvider } from '@tanstack/react-query';
import type { Client } from 'fatcoach/client';
import { createElement, StrictMode } from 'react';
import { flushSync } from 'react-dom';
import { createRoot } from 'react-dom/client';
import { codeBlocks } from '../../docs/markdown.js';
import { importSource } from '../../docs/recipes.js';
import { afterTest, type Json } from '../../support/index.js';

/** The blocks of the client's page that define hooks. */
export const HOOK_SOURCES = codeBlocks('docs/client.md')
  .filter(({ language }) => language === 'tsx')
  .map(({ text }) => text);

const PRELUDE = 'let client; export const setClient = (given) => void (client = given);';

/** Loads a hook from the page, and gives a function that binds it to a client. */
export async function importHook(name: string): Promise<(client: Client) => Json> {
  const loaded = await importSource(PRELUDE + HOOK_SOURCES.find((source) => source.includes(`function ${name}(`)));
  return (client) => (loaded.setClient(client), loaded[name]);
}

export interface RenderedHook {
  /** What the hook gave in each render. */
  readonly values: Json[];
  render(argument: unknown): void;
  unmount(): void;
}

/** Renders a component that calls the hook and shows nothing, for which React needs next to no DOM. */
export function renderHook(useHook: (argument: unknown) => object, first: unknown): RenderedHook {
  const listening = { addEventListener() {}, removeEventListener() {} };
  Object.assign(globalThis, { window: { ...listening, HTMLIFrameElement: class {} } });
  const root = createRoot({ ...listening, nodeType: 1, tagName: 'DIV', ownerDocument: listening } as never);
  const cache = new QueryClient({ defaultOptions: { queries: { retry: false, gcTime: Infinity } } });
  const values: Json[] = [];

  function Probe({ argument }: { argument: unknown }) {
    const { data, error }: Json = useHook(argument);
    values.push({ data, error: error?.code });
    return null;
  }
  function render(argument: unknown): void {
    const app = createElement(QueryClientProvider, { client: cache }, createElement(Probe, { argument }));
    flushSync(() => root.render(createElement(StrictMode, null, app)));
  }

  afterTest(() => root.unmount());
  render(first);
  return { values, render, unmount: () => root.unmount() };
}
