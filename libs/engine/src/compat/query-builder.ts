import { raw } from '@mikro-orm/core';
import { incompatible, ORM } from './libraries.js';

// eslint-disable-next-line no-control-regex -- no identifier can hold this character
const PLACEHOLDER = /["`]?\x01(\d+)\x01["`]?/g;

/**
 * MikroORM pastes a value over each `?` in the SQL that it is given. So a fragment enters a QueryBuilder as a
 * placeholder, and takes its place afterwards. That the builder passes placeholders on unchanged is not documented.
 */
export class FragmentPlaceholders {
  private readonly fragments: string[] = [];

  add(fragment: string): string {
    return `\x01${this.fragments.push(fragment) - 1}\x01`;
  }

  /** For `limit` and `offset`, whose types say number. They take a raw fragment too. */
  addCount(fragment: string): number {
    return raw(this.add(fragment)) as unknown as number;
  }

  /** Throws unless every fragment came back, since a lost one could be a rule's condition. */
  fill(text: string): string {
    const used = new Set<string>();
    const filled = text.replace(PLACEHOLDER, (_, index: string) => {
      used.add(index);
      return this.fragments[Number(index)] as string;
    });
    if (used.size !== this.fragments.length) throw incompatible(ORM, 'its QueryBuilder dropped part of a statement');
    return filled;
  }
}
