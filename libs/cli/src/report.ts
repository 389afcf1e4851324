import { locate } from '#language';
import type { Problem } from './input/source.js';

/** How much of a long line is shown on each side of the fault. */
const MARGIN = 80;

/** `file:line:column`, the message, and the line with the fault underlined. */
export function formatProblem({ file, span, code, message, hint }: Problem): string {
  const { line, column, length } = locate(file.text, span);
  const text = file.text.split('\n')[line - 1] ?? '';
  const from = Math.max(0, column - 1 - MARGIN);
  const before = text.slice(from, column - 1);
  const after = text.slice(column - 1, column - 1 + MARGIN);
  const marks = before.replace(/[^\t]/gu, ' ') + '^'.repeat(Math.max(1, Math.min(length, after.length)));
  return [
    `${file.path}:${line}:${column}: ${code}: ${message}`,
    `  ${line} | ${before}${after}`,
    `  ${' '.repeat(String(line).length)} | ${marks}`,
    ...(hint ? [`  ${hint}`] : []),
    '',
  ].join('\n');
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}
