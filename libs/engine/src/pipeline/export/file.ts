import type { ObjectOutput } from '#checker';
import type { JsonResult } from '../../request/json-result.js';

/** How the rows of a list are written in a file. */
export interface FileFormat {
  readonly contentType: string;
  readonly encoderFor: (item: ObjectOutput) => Encoder;
}

export interface Encoder {
  /** What comes before the first row. */
  readonly head: string;
  line(row: JsonResult): string;
}

/** Where a file goes. */
export interface ExportSink {
  readonly isOpen: boolean;
  /** Called once, before the first bytes. From then on a failure must not look like the end of the file. */
  open(fileName: string, contentType: string): void;
  /** Settles once there is room for more. */
  write(bytes: Buffer): Promise<void>;
}
