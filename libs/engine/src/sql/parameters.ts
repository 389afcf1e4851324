import { trusted, type Sql } from './sql.js';

// No identifier or literal can hold U+0000, so it marks a slot safely.
const SLOT = /\0(\d+)\0/g;

export interface Placeholders {
  /** The placeholder for the nth value, from 1. */
  placeholder(position: number): string;
  /** Whether one placeholder can stand in several places. */
  readonly numbered: boolean;
}

/** The slots of one statement. They are numbered at the end, so that a slot in SQL that folded away is never sent. */
export class Parameters<Value> {
  private readonly slots: Value[] = [];

  add(value: Value): Sql {
    return trusted(`\0${this.slots.push(value) - 1}\0`);
  }

  render(statement: Sql, style: Placeholders): { text: string; values: Value[] } {
    const values: Value[] = [];
    const positions = new Map<string, number>();
    const text = statement.replace(SLOT, (_, slot: string) => {
      const position = positions.get(slot) ?? values.push(this.slots[Number(slot)] as Value);
      if (style.numbered) positions.set(slot, position);
      return style.placeholder(position);
    });
    return { text, values };
  }
}
