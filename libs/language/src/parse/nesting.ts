/** Counts how deep brackets and operators nest, while parsing, so that neither the parser nor a later stage recurses too far. */
export class Nesting {
  private depth = 0;
  /** The deepest level reached in the operand being read. */
  private deepest = 0;

  constructor(
    private readonly limit: number,
    private readonly exceeded: () => Error,
  ) {}

  /** Reads what is inside a bracket, or to the right of an operator. */
  inside<T>(read: () => T): T {
    this.reach(++this.depth);
    const result = read();
    this.depth--;
    return result;
  }

  /** Reads an operand and any operators after it. */
  operand<T>(read: () => T): T {
    const outer = this.deepest;
    this.deepest = this.depth;
    const result = read();
    this.reach(outer);
    return result;
  }

  /** An operator follows, so all that `operand` has read so far is one level deeper than it seemed. */
  sink(): void {
    this.reach(this.deepest + 1);
  }

  private reach(level: number): void {
    if (level > this.limit) throw this.exceeded();
    this.deepest = Math.max(this.deepest, level);
  }
}
