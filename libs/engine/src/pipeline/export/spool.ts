import { randomUUID } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Keeps chunks of bytes in a temporary file, and gives them back in order. */
export class Spool {
  private readonly lengths: number[] = [];

  private constructor(private readonly file: FileHandle) {}

  /** The file loses its name at once, so that nobody else can open it and no crash leaves it behind. */
  static async use(work: (spool: Spool) => Promise<void>): Promise<void> {
    const path = join(tmpdir(), `fatcoach-export-${randomUUID()}`);
    const file = await open(path, 'wx+', 0o600);
    try {
      await unlink(path);
      await work(new Spool(file));
    } finally {
      await file.close();
    }
  }

  add(bytes: Buffer): Promise<void> {
    this.lengths.push(bytes.length);
    return this.file.appendFile(bytes);
  }

  async *chunks(): AsyncGenerator<Buffer> {
    let position = 0;
    for (const length of this.lengths) {
      const { buffer, bytesRead } = await this.file.read(Buffer.allocUnsafe(length), 0, length, position);
      if (bytesRead < length) throw new Error('The temporary file of an export is shorter than what was written.');
      position += length;
      yield buffer;
    }
  }
}
