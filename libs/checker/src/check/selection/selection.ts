import type { Span, syntax } from '#language';
import type { Expr } from '../../tree/expr.js';
import type { Entry, Output } from '../../tree/read.js';
import type { Cost } from '../budget.js';
import { invalidQuery, shorten } from '../errors.js';
import type { Selected } from '../read/read.js';
import type { RankedKey } from '../read/sort.js';
import type { Scope } from '../scope.js';
import { settle } from '../typing/fit.js';
import { gather } from './gather.js';
import { merge, type Merged } from './merge.js';
import { nestedOutput, type NestedOutput } from './nested-output.js';
import { refuseStrayWords } from './stray-words.js';
import { valueOutput } from './value-output.js';
import { listWanted, type Within } from './wanted.js';

interface CheckedEntry {
  readonly entry: Entry;
  readonly ranked: readonly RankedKey[];
  /** The entry as a value, for a sort or a condition that names its key. */
  readonly use: (span: Span) => Expr;
}

/** Checks the selections that apply to one row, and merges them into one object. */
export function checkSelection(selections: readonly syntax.Selection[], scope: Scope, within?: Within): Selected {
  const isExact = selections.every(({ exact }) => exact);
  const gathered = gather(selections, scope);
  if (!within && !scope.group && !isExact) refuseStrayWords(gathered, scope);
  const wanted = listWanted(gathered, scope, within).filter(({ isImplied }) => !(isImplied && isExact));
  const checked = merge(wanted, scope.entity).map((merged) => checkEntry(merged, { ...scope, entity: merged.entity }));
  const keys = new Map<string, CheckedEntry['use']>();
  for (const { entry, use } of isExact ? [] : checked) {
    // A key that only repeats a field's name is left to the field.
    if (entry.aliased || entry.only) keys.set(entry.key, keys.has(entry.key) ? ambiguous(entry.key, scope) : use);
  }
  const written = wanted.flatMap(({ key, isImplied }) => (isImplied ? [] : [key.text]));
  return {
    output: { kind: 'object', row: scope.row, entries: checked.map(({ entry }) => entry), written },
    keys,
    ranked: checked.flatMap(({ ranked }) => ranked),
  };
}

function checkEntry({ parts, only }: Merged, scope: Scope): CheckedEntry {
  const [{ key, item }] = parts;
  const [{ output, ranked: inner }, cost] = scope.context.budget.measure(() => outputOf(parts, scope));
  const use = (span: Span): Expr =>
    reuse(output, cost, span, scope) ?? valueOf(item.kind === 'value' ? item.value : item.path, scope);
  const own = parts.flatMap(({ item: { rank }, sortsBy }) =>
    rank ? [{ rank, value: sortsBy ? valueOf(sortsBy, scope) : use(rank.span) }] : [],
  );
  const aliased = parts.some((part) => part.aliased);
  return { entry: { key: key.text, aliased, only, output }, ranked: [...own, ...inner], use };
}

function outputOf(parts: Merged['parts'], scope: Scope): NestedOutput {
  const [{ item }] = parts;
  if (item.kind === 'value') return { output: valueOutput(item.value, scope), ranked: [] };
  const selections = parts.flatMap((part) => (part.item.kind === 'nested' ? [part.item.selection] : []));
  return nestedOutput({ path: item.path, clauses: item.clauses, selections }, scope, checkSelection);
}

/** The database works a value out again for each use, so each use costs as much as the first. */
function reuse(output: Output, cost: Cost, span: Span, { context }: Scope): Expr | undefined {
  if (output.kind !== 'value' || output.serializedBy) return undefined;
  context.budget.spend(cost, span);
  return output.value;
}

function valueOf(node: syntax.Expression, scope: Scope): Expr {
  return settle(scope.context.operand(node, scope), scope.context);
}

/** For a key that subclasses fill in different ways. */
function ambiguous(key: string, scope: Scope): CheckedEntry['use'] {
  return (span) => {
    if (scope.context.catalog.findMember(scope.entity, key)) {
      return valueOf({ kind: 'path', up: 0, steps: [{ text: key, span }], span }, scope);
    }
    throw invalidQuery(`"${shorten(key)}" means something else for each subclass.`, span, 'Give each its own key.');
  };
}
