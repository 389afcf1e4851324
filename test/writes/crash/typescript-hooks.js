// Lets a plain Node process run the sources, as Jest does with the same settings.
import { readFileSync } from 'node:fs';
import { registerHooks } from 'node:module';
import { transformSync } from '@swc/core';
import { swc } from '../../../jest.config.js';

const root = new URL('../../../', import.meta.url);

registerHooks({
  resolve(specifier, context, next) {
    const lib = specifier === 'fatcoach' ? 'nest' : /^#(\w+)$/.exec(specifier)?.[1];
    if (!context.parentURL?.endsWith('.ts')) return next(specifier, context);
    if (lib) return next(new URL(`libs/${lib}/src/index.ts`, root).href, context);
    return next(specifier.replace(/^(\..*)\.js$/, '$1.ts'), context);
  },
  load(url, context, next) {
    if (!url.endsWith('.ts')) return next(url, context);
    const { code } = transformSync(readFileSync(new URL(url), 'utf8'), swc);
    return { format: 'module', source: code, shortCircuit: true };
  },
});
