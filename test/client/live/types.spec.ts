import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from '@jest/globals';
import { CLIENT, Project } from '../../cli/project.js';
import { afterTest, useApp } from '../../support/index.js';
import { HOOK_SOURCES } from './react.js';
import { shopSetup } from './shop.js';

const app = useApp(shopSetup());

it("finds and types the texts of live calls, and of the page's hooks", async () => {
  const project = new Project();
  afterTest(() => project.remove());
  symlinkSync(resolve('node_modules'), join(project.folder, 'node_modules'), 'junction');
  const hooks = HOOK_SOURCES.map((source) => `import { api as client } from './api';\n${source}`);
  const from = (name: string) => `'./hooks${hooks.findIndex((source) => source.includes(`function ${name}`))}'`;
  project.write({
    ...Object.fromEntries(hooks.map((source, index) => [`src/hooks${index}.ts`, source])),
    'src/api.ts': CLIENT,
    'src/app.ts': `
      import { typeOf } from 'same';
      import { api } from './api';
      import { useLive, useLowStock } from ${from('useLive')};
      import { useStock } from ${from('useStock')};
      type Stock = { '@id': number; name: string; stock: number };
      typeOf(useLowStock(5).data).is<Stock[] | undefined>();
      typeOf(useStock(1).data).is<Stock | null | undefined>();
      api.live('Product group { n: count() }', undefined, { onResult: ({ n }) => typeOf(n).is<number>() });
      // @ts-expect-error: a missing argument
      useLive('Product @id == ?id { price }', {});`,
  });
  expect(await project.fatcoach(['generate', '-s', `${app.url}/fc`])).toMatchObject({ code: 0 });
  expect(project.compile()).toBe('');
});
