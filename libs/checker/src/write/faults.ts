import { FcError, type Issue } from '#language';
import type { DataFault } from './data.js';

const FAULTS_IN_MESSAGE = 3;

/** One refusal that lists every fault. A patch that reaches many rows finds the same fault many times. */
export function invalidData(faults: readonly DataFault[], cause?: unknown): FcError {
  const distinct = [...new Map(faults.map((fault) => [sentence(fault), fault]))];
  const issues: Issue[] = distinct.map(([, { path, reason }]) => ({ path, message: reason }));
  const shown = distinct.slice(0, FAULTS_IN_MESSAGE).map(([text]) => text);
  const more = distinct.length - shown.length;
  const message = shown.join(' ') + (more > 0 ? ` And ${more} more.` : '');
  return new FcError('INVALID_VALUE', message, { issues, span: faults[0]?.span, cause });
}

function sentence({ path, reason }: DataFault): string {
  return `${path ? `"${path}"` : 'The data'}: ${reason.replace(/\.$/, '')}.`;
}
