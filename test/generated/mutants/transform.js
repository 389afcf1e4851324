import { createTransformer } from '@swc/jest';
import { changesOf } from './list.js';

/** Compiles as the tests usually do, but with the changes that `FC_MUTANT` names. */
export default {
  createTransformer(options) {
    const swc = createTransformer(options);
    const mutated = (source, path) =>
      changesOf(process.env.FC_MUTANT)
        .filter(({ file }) => path.endsWith(file))
        .reduce((code, { text, replacement }) => code.replace(text, replacement), source);
    return {
      process: (source, path, more) => swc.process(mutated(source, path), path, more),
      getCacheKey: (source, path, more) => swc.getCacheKey(mutated(source, path), path, more),
    };
  },
};
