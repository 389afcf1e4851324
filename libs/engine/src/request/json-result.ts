/** A result, kept as the JSON text that the database built for as long as nobody needs the data. */
export class Answer {
  private constructor(
    private json: string | undefined,
    private value: unknown,
  ) {}

  static ofText(text: string): Answer {
    return new Answer(text, undefined);
  }

  static ofData(data: unknown): Answer {
    return new Answer(undefined, data ?? null);
  }

  static ofList(answers: readonly Answer[]): Answer {
    return Answer.ofText(`[${answers.map((answer) => answer.text).join(',')}]`);
  }

  get text(): string {
    return (this.json ??= JSON.stringify(this.value));
  }

  /** In bytes, without fixing the text: computed fields may still be on their way into the data. */
  get size(): number {
    return Buffer.byteLength(this.json ?? JSON.stringify(this.value));
  }

  get data(): unknown {
    if (this.value === undefined) this.value = JSON.parse(this.text);
    return this.value;
  }
}
