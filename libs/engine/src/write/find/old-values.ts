import { type Entity, type Member, type Row, visitExpr, relationOf } from '#checker';
import type { CheckedRule } from '../../access/rule-checker.js';
import { splitBySize } from '../../request/split-by-size.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from '../plan/plan.js';
import { idsOf, type PlannedRow } from '../plan/planned-row.js';
import { findByIds, type Found, rowOf, type Search } from './look-up.js';
import { readStored } from './stored-rows.js';
import { serialOf, type Term } from './terms.js';

type Path = readonly Member[];

/** Some databases go through all the old values for each row, so one statement is given only so many. */
const ROWS_AT_ONCE = 512;
const BYTES_AT_ONCE = 128 * 1024;

/** One row before the flush: what finds it again, and the JSON text of each value, by the name of its path. */
interface OldRow {
  readonly key: string;
  readonly values: ReadonlyMap<string, string>;
}

/** What `@old` reads in the `change` rules and invariants of the updated rows. It holds only what those name. */
export class OldValues {
  private readonly rows = new Map<PlannedRow, OldRow>();

  constructor(private readonly plan: WritePlan) {}

  /** On the locked rows, before anything is changed. */
  async read(): Promise<void> {
    const { context, rows } = this.plan;
    const updated = rows.filter(({ change }) => change === 'update');
    for (const [entity, group] of Map.groupBy(updated, (row) => row.entity)) {
      const conditions = await context.conditionsWithOld(entity);
      const byName = new Map(conditions.flatMap(oldPathsIn).map((path) => [nameOf(path), path]));
      if (!byName.delete('') && byName.size === 0) continue;
      const stored = await readStored(context, entity, group, [[], ...byName.values()].map(snapshot));
      for (const [row, [key, ...texts]] of stored as Map<PlannedRow, string[]>) {
        const values = new Map([...byName.keys()].map((name, index) => [name, texts[index] as string]));
        this.rows.set(row, { key: key as string, values: values.set('', 'true') });
      }
    }
  }

  /** A look-up whose terms may use `@old`. */
  async find(entity: Entity, rows: readonly PlannedRow[], search: Search): Promise<Found[]> {
    const found: Found[] = [];
    for (const some of splitBySize(rows, (row) => this.sizeOf(row), BYTES_AT_ONCE)) {
      const old = documentsOf(some.flatMap((row) => this.rows.get(row) ?? []));
      found.push(...(await findByIds(this.plan.context, rowOf(entity), idsOf(some), { ...search, old })));
    }
    return found;
  }

  private sizeOf(row: PlannedRow): number {
    const { key = '', values } = this.rows.get(row) ?? {};
    if (!values) return 0;
    const longest = Math.max(...Array.from(values.values(), ({ length }) => length));
    return Math.max(key.length + longest, BYTES_AT_ONCE / ROWS_AT_ONCE);
  }
}

function documentsOf(rows: readonly OldRow[]): Map<string, string> {
  const documentOf = (name: string): string =>
    `{${rows.map(({ key, values }) => `${JSON.stringify(key)}:${values.get(name)}`).join()}}`;
  return new Map(Array.from(rows[0]?.values.keys() ?? [], (name) => [name, documentOf(name)]));
}

/** The fields and references that a condition reads of the old row. An empty path asks whether there was one. */
function oldPathsIn({ expr, old }: CheckedRule): Path[] {
  return memoize(expr, 'old paths', () => {
    const paths: Path[] = [];
    visitExpr(expr, {
      expr(each) {
        const start: { row?: Row; steps: Path } | undefined =
          'of' in each
            ? each.of
            : 'rows' in each
              ? { row: each.rows.from, steps: each.rows.steps.map(relationOf) }
              : undefined;
        if (!start?.row || start.row !== old) return;
        paths.push(start.steps.length === 0 && each.kind === 'field' ? each.fields : start.steps.slice(0, 1));
      },
    });
    return paths;
  });
}

function nameOf(path: Path): string {
  return path.map(({ name }) => name).join('.');
}

function snapshot(path: Path): Term {
  return {
    name: `old ${path.map(serialOf).join('.')}`,
    of: (row) => ({ kind: 'snapshot', type: { kind: 'text' }, row, path }),
  };
}
