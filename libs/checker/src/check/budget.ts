import { DEFAULT_LIMITS, FcError, limitExceeded, type Limits, type Span } from '#language';

export interface Cost {
  readonly nodes: number;
  readonly relations: number;
}

/** Counts a statement's size as it is checked, so that one that multiplies is stopped early. */
export class Budget {
  nodes = 0;
  private relations = 0;
  /** No text has more nodes than characters, so only what expands can get this far. */
  private readonly maxNodes: number;

  constructor(private readonly limits: Limits) {
    this.maxNodes = Math.max(limits.codeLength, DEFAULT_LIMITS.codeLength);
  }

  spend({ nodes = 0, relations = 0 }: Partial<Cost>, span: Span): void {
    this.nodes += nodes;
    this.relations += relations;
    if (this.relations > this.limits.relations) throw limitExceeded('relations', this.limits, span);
    if (this.nodes <= this.maxNodes) return;
    throw new FcError('LIMIT_EXCEEDED', 'Written out in full, the statement is too long (limits.codeLength).', {
      hint: 'Repeat fewer fragments, keys or conditions, or raise the option limits.codeLength.',
      span,
    });
  }

  measure<T>(work: () => T): readonly [result: T, cost: Cost] {
    const { nodes, relations } = this;
    const result = work();
    return [result, { nodes: this.nodes - nodes, relations: this.relations - relations }];
  }

  /** For alternatives, of which only one will run. */
  restart(): void {
    this.nodes = 0;
    this.relations = 0;
  }
}
