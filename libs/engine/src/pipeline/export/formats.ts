import { csv } from './csv.js';
import type { FileFormat } from './file.js';

const ndjson: FileFormat = {
  contentType: 'application/x-ndjson',
  encoderFor: () => ({ head: '', line: ({ text }) => `${text}\n` }),
};

export const FORMATS = { csv, ndjson };

export type ExportFormat = keyof typeof FORMATS;

export function isExportFormat(name: unknown): name is ExportFormat {
  return typeof name === 'string' && Object.hasOwn(FORMATS, name);
}
