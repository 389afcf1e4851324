import { FcError, type Limits, type Span, type syntax } from '#language';
import type { Entity, Member } from '../model/model.js';
import type { ValueType } from '../model/value-type.js';
import type { DataFault, Expectation, DataPlace, LinkKey, RowExpression, SentValue } from './data.js';
import { entriesOf, type Datum, type DatumEntry } from './datum.js';

/** Stands for a value that is faulty, or whose argument is not known yet. */
export const NO_VALUE = Symbol('no value');

/**
 * What the data reader asks of the outside. Data is read twice: once from the text alone, to check and type it,
 * and then for each request, with its arguments.
 */
export interface DataSource {
  readonly limits: Limits;
  /** Throws where clients have no such name. */
  member(entity: Entity, name: syntax.Name): Member;
  /** Gives `NO_VALUE` where arguments are not known. */
  argument(parameter: syntax.Parameter, expects: Expectation): unknown;
  expression(node: syntax.Expression, entity: Entity, type: ValueType, place: string): RowExpression;
}

/** The state of one pass over a statement's data. */
export class Reading {
  readonly faults: DataFault[] = [];
  /** The rows that the data has named so far. */
  size = 0;
  readonly linkKeys: LinkKey[] = [];
  /** The value that is being read, if it may be passed over. */
  private current?: SentValue;

  /** A create has no stored row to compare with, and so `takesForms` is false. */
  constructor(
    readonly source: DataSource,
    readonly takesForms: boolean,
  ) {}

  fault({ path, span }: DataPlace, reason: string, mayBeRead?: true): typeof NO_VALUE {
    this.faults.push({ path, span, reason, ...(this.current && { of: this.current, mayBeRead }) });
    return NO_VALUE;
  }

  /** The faults that `read` finds are those of this value. */
  within<T>(sent: SentValue | undefined, read: () => T): T {
    const outer = this.current;
    this.current = sent;
    try {
      return read();
    } finally {
      this.current = outer;
    }
  }

  /** Puts a parameter's argument in its place. Any other datum stays as it is. */
  resolve(datum: Datum, expects: Expectation): Datum | undefined {
    if (datum.node?.kind !== 'parameter') return datum;
    const value = this.source.argument(datum.node, expects);
    return value === NO_VALUE ? undefined : { path: datum.path, span: datum.span, value };
  }

  /** The entries of what must be an object. */
  entries(datum: Datum): DatumEntry[] | undefined {
    const entries = entriesOf(datum);
    if (!entries) this.fault(datum, 'must be an object');
    else if (datum.node) refuseRepeats(entries);
    return entries;
  }
}

export function refuseRepeats(entries: readonly Pick<DatumEntry, 'key' | 'keySpan'>[]): void {
  const seen = new Set<string>();
  for (const { key, keySpan } of entries) {
    if (seen.has(key)) throw givenTwice(key, keySpan);
    seen.add(key);
  }
}

export function givenTwice(key: string, span: Span | undefined): FcError {
  return new FcError('INVALID_QUERY', `"${key}" is given twice.`, { span });
}
