import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { AuditFinding } from '#engine';
import { Failure, reasonOf } from '../terminal.js';
import type { Report } from './report.js';

export const VERSION = 1;

/** What is saved of a report: nothing that depends on the time, the machine or the rows. */
export interface Snapshot extends Pick<Report, 'module' | 'operations' | 'entities' | 'findings'> {
  readonly version: typeof VERSION;
}

/** Where the database was not checked, what an earlier snapshot accepted of it is kept. */
export function snapshotOf({ module, operations, entities, findings, database }: Report, earlier?: Snapshot): Snapshot {
  const kept = database.state === 'checked' ? [] : (earlier?.findings.filter(({ kind }) => kind !== 'model') ?? []);
  return { version: VERSION, module, operations, entities, findings: [...findings, ...kept] };
}

export function newFindings({ findings }: Report, snapshot?: Snapshot): AuditFinding[] {
  const keyOf = ({ kind, place, message }: AuditFinding): string => `${kind} ${place} ${message}`;
  const accepted = new Set(snapshot?.findings.map(keyOf));
  return findings.filter((finding) => !accepted.has(keyOf(finding)));
}

/** Undefined where there is no such file. */
export function readSnapshot(path: string): Snapshot | undefined {
  let found: Partial<Snapshot> | null;
  try {
    found = JSON.parse(readFileSync(path, 'utf8')) as Partial<Snapshot> | null;
  } catch (error) {
    if ((error as { code?: string }).code === 'ENOENT') return undefined;
    throw new Failure(`Cannot read the snapshot ${path}: ${reasonOf(error)}`);
  }
  if (typeof found?.version === 'number' && found.version > VERSION)
    throw new Failure(`${path} has version ${found.version}, and this FatCoach reads ${VERSION}. Upgrade FatCoach.`);
  if (!isWhole(found)) throw new Failure(`${path} is not a snapshot of an audit.`);
  return found;
}

/** A merge or an edit by hand may have left a part out. */
function isWhole(found: Partial<Snapshot> | null): found is Snapshot {
  const { version, module, operations, entities, findings } = found ?? {};
  const ofEntities = Object.values(entities ?? {});
  const lists = [findings, module?.guards, module?.instructionGuards, ...ofEntities.map((each) => each?.guards)];
  const records = [operations, entities, module?.routes, module?.settings];
  return (
    version === VERSION &&
    lists.every(Array.isArray) &&
    records.every(Boolean) &&
    ofEntities.every(({ filters, properties }) => filters && properties)
  );
}

export function writeSnapshot(path: string, snapshot: Snapshot): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${layOut(snapshot)}\n`);
  } catch (error) {
    throw new Failure(`Cannot write ${path}: ${reasonOf(error)}`);
  }
}

/** JSON with a line for each rule, property and finding, so that a diff reads as a list of changes. */
function layOut(value: unknown, indent = ''): string {
  const entries = typeof value === 'object' && value ? Object.entries(value) : [];
  const isList = Array.isArray(value);
  const isLine = entries.some(([key, each]) => typeof each === 'string' && (isList || LINE_KEYS.includes(key)));
  if (entries.length === 0 || isLine) return JSON.stringify(value);
  const inner = `${indent}  `;
  const lines = entries.map(([key, each]) => inner + (isList ? '' : `${JSON.stringify(key)}: `) + layOut(each, inner));
  return `${isList ? '[' : '{'}\n${lines.join(',\n')}\n${indent}${isList ? ']' : '}'}`;
}

const LINE_KEYS = ['condition', 'function', 'type', 'kind'];
