import type { Limits, syntax } from '#language';
import type { Entity, Member, Model } from '../model/model.js';
import type { Input } from '../tree/expr.js';

/** Everything outside the text that decides what the text means. */
export interface Environment {
  readonly model: Model;
  readonly limits: Limits;
  /** A rule sees hidden names, and may use `$name`. */
  readonly audience: 'client' | 'rule';
  readonly view: View;
  readonly fragments: readonly syntax.Fragment[];
  /** Absent where a text is checked without its arguments, as in an editor. */
  readonly inputs?: Inputs;
}

/** What the caller may name. False where a `read` rule refuses outright; a condition counts as true. */
export interface View {
  entity(entity: Entity): boolean;
  /** The member's own rule; a relation's target is asked about separately. */
  member(member: Member): boolean;
  /** The view from which hints take their names. Its questions never throw. */
  forHints?(): View;
  /** True for the app's own code, which may use the stored value behind a serializer. */
  isTrusted?(): boolean;
}

export type InputReference = Pick<Input, 'source' | 'name' | 'path' | 'span' | 'template'>;

export interface Inputs {
  /**
   * The value of an input that shapes the tree, such as a filter passed as data.
   * The tree is cached by `shapeOf(value)`, so it may depend on the value in no other way.
   * A missing argument throws; a missing context value is null.
   */
  peek(input: InputReference, shapeOf: (value: unknown) => string): unknown;
}
