import { createTransformer } from '@swc/jest';
import { MUTANTS } from './list.js';

/** Compiles as the tests usually do, but with the one change that `FC_MUTANT` names. */
export default {
  createTransformer(options) {
    const swc = createTransformer(options);
    const [, file, text, replacement] = MUTANTS[process.env.FC_MUTANT];
    const mutated = (source, path) =>
      path.endsWith(`libs/engine/src/${file}`) ? source.replace(text, replacement) : source;
    return {
      process: (source, path, more) => swc.process(mutated(source, path), path, more),
      getCacheKey: (source, path, more) => swc.getCacheKey(mutated(source, path), path, more),
    };
  },
};
