import type { ClassMarks } from './marks.js';

// Standard decorators reach their class only through `context.metadata`, which needs this symbol to exist.
const symbols = Symbol as { metadata?: symbol };
const METADATA = (symbols.metadata ??= Symbol.for('Symbol.metadata'));
const MARKS = Symbol.for('fatcoach.marks');

type Holder = { [MARKS]?: ClassMarks[]; [metadata: symbol]: unknown };

/** Keeps marks on a class, or on its decorator metadata, where nothing that copies properties sees them. */
export function storeMarks(holder: object, marks: ClassMarks): void {
  if (!Object.hasOwn(holder, MARKS)) Object.defineProperty(holder, MARKS, { value: [] });
  (holder as Holder)[MARKS]?.push(marks);
}

/** What decorators put on this very class, in the order that they ran. */
export function storedMarks(target: object): ClassMarks[] {
  const metadata = Object.hasOwn(target, METADATA) ? ((target as Holder)[METADATA] as object | null) : null;
  return [metadata, target].flatMap((holder) =>
    holder && Object.hasOwn(holder, MARKS) ? ((holder as Holder)[MARKS] ?? []) : [],
  );
}
