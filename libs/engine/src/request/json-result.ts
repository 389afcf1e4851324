/** A result, kept as the JSON text that the database built for as long as nobody needs the data. */
export class JsonResult {
  private constructor(
    private json: string | undefined,
    private value: unknown,
  ) {}

  static ofText(text: string): JsonResult {
    return new JsonResult(text, undefined);
  }

  static ofData(data: unknown): JsonResult {
    return new JsonResult(undefined, data ?? null);
  }

  static ofList(answers: readonly JsonResult[]): JsonResult {
    return JsonResult.ofText(`[${answers.map((answer) => answer.text).join(',')}]`);
  }

  get text(): string {
    return (this.json ??= JSON.stringify(this.value));
  }

  /** In bytes. It does not cache the text, since resolvers may still add computed fields to the data. */
  get size(): number {
    return Buffer.byteLength(this.json ?? JSON.stringify(this.value));
  }

  get data(): unknown {
    if (this.value === undefined) this.value = JSON.parse(this.text);
    return this.value;
  }
}
