import type { DataFault, Field, RowData, SentValue } from '#checker';

/** Which of the values that an argument sends are passed over. Under a filter, one goes to many rows. */
export class UnchangedValues {
  private readonly isUnchanged = new Map<SentValue, boolean>();

  /** For one row. */
  record(compared: readonly SentValue[], unchanged: readonly SentValue[]): void {
    for (const sent of compared)
      this.isUnchanged.set(sent, this.isUnchanged.get(sent) !== false && unchanged.includes(sent));
  }

  /** The data without what no row takes from it. */
  writtenOf(data: RowData): RowData {
    return withoutValues(
      data,
      data.sent.filter((sent) => this.isUnchanged.get(sent)),
    );
  }

  /** A value that is not written has no faults. */
  faultsThatCount(faults: readonly DataFault[]): DataFault[] {
    return faults.filter(({ of }) => !of || !this.isUnchanged.get(of));
  }

  /** The same where planning has stopped or found no row: the values that it did not come to may be unchanged too. */
  certainFaults(faults: readonly DataFault[]): DataFault[] {
    return faults.filter(({ of, mayBeRead }) => !of || !(this.isUnchanged.get(of) ?? mayBeRead));
  }
}

export function withoutValues(data: RowData, values: readonly SentValue[]): RowData {
  if (values.length === 0) return data;
  const gone = new Set(values.filter(({ inner }) => inner.length === 0).map(({ member }) => member));
  const fields = data.fields.flatMap((each) => {
    const paths = values.filter(({ member }) => member === each.field).map(({ inner }) => inner);
    const value = paths.length > 0 && !gone.has(each.field) ? withoutPaths(each.value, paths) : each.value;
    if (value === undefined) gone.add(each.field);
    return gone.has(each.field) ? [] : { ...each, value };
  });
  const relations = data.relations.filter(({ relation }) => !gone.has(relation));
  return { ...data, named: data.named.filter((member) => !gone.has(member)), fields, relations };
}

/** An embeddable's patch without these fields, or nothing if no other is left. */
function withoutPaths(patch: unknown, paths: readonly (readonly Field[])[]): unknown {
  const entries = Object.entries(patch as object).flatMap(([name, value]): [string, unknown][] => {
    const below = paths.filter(([first]) => first?.name === name).map((path) => path.slice(1));
    if (below.length === 0) return [[name, value]];
    const rest = below[0]?.length ? withoutPaths(value, below) : undefined;
    return rest === undefined ? [] : [[name, rest]];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
