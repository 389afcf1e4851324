import type { Relation } from '../model/model.js';
import type { Walk } from './expr.js';

export function isWalk(step: Relation): step is Walk {
  return 'repeats' in step;
}

/** The model's own relation behind a step. */
export function relationOf(step: Relation): Relation {
  return isWalk(step) ? step.repeats : step;
}
