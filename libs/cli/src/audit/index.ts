import { resolve } from 'node:path';
import type { AuditFinding } from '#engine';
import { didYouMean } from '#language';
import type { AuditOptions } from '../options.js';
import { count } from '../report.js';
import { EXIT, Failure, type Terminal } from '../terminal.js';
import { type Change, changesBetween } from './changes.js';
import { loadApp } from './load/index.js';
import { entitySection, listSections, moduleSections } from './print.js';
import { type Report, reportOn } from './report.js';
import { newFindings, readSnapshot, snapshotOf, VERSION, writeSnapshot } from './snapshot.js';

const NEEDS_REVIEW = 1;

/** How a report differs from the snapshot. */
interface Comparison {
  readonly changes: readonly Change[];
  readonly newFindings: readonly AuditFinding[];
}

/** `fatcoach audit`. Gives its exit code. */
export async function audit(options: AuditOptions, terminal: Terminal): Promise<number> {
  const path = options.snapshot && resolve(terminal.cwd, options.snapshot);
  const saved = path ? readSnapshot(path) : undefined;
  if (path && !saved && !options.update)
    throw new Failure(`There is no snapshot ${options.snapshot}. Make it with --update.`);

  const whole = await offStdout(async () => {
    const { engine, globalGuards } = await loadApp(options, terminal.cwd);
    return reportOn(engine, options.database, globalGuards);
  });
  const report = options.entities.length > 0 ? narrowed(whole, options.entities) : whole;
  const current = snapshotOf(report, saved);
  const comparison = saved && { changes: changesBetween(saved, current), newFindings: newFindings(report, saved) };
  terminal.print(
    options.json ? JSON.stringify({ version: VERSION, ...report, ...comparison }, null, 2) : textOf(report, comparison),
  );

  if (report.database.state === 'unreachable') {
    terminal.warn(
      `The database could not be reached (${report.database.reason}), so mappings and indexes were not checked` +
        `${options.update ? ', and the snapshot was not written' : ''}. To do without it, give --no-database.`,
    );
    return EXIT.failed;
  }
  if (path && options.update) {
    writeSnapshot(path, current);
    terminal.warn(`Wrote ${options.snapshot}.`);
    return EXIT.ok;
  }
  const open = comparison ? [...comparison.changes, ...comparison.newFindings] : report.findings;
  if (comparison && open.length > 0) terminal.warn('If that is meant, run the same command with --update.');
  return open.length > 0 ? NEEDS_REVIEW : EXIT.ok;
}

/** Against a snapshot, only what differs. */
function textOf(report: Report, comparison?: Comparison): string {
  const { entities, runtimeEntities, findings, database } = report;
  const all = Object.entries({ ...entities, ...runtimeEntities });
  const sections = comparison
    ? listSections([...comparison.changes, ...comparison.newFindings])
    : [
        ...moduleSections(report),
        ...all.flatMap(([name, entity]) => entitySection(name, entity, Object.hasOwn(runtimeEntities, name))),
        ...listSections(findings),
      ];
  const outcome = comparison
    ? `${count(comparison.changes.length, 'change')} and ${count(comparison.newFindings.length, 'new finding')} since the snapshot`
    : count(findings.length, 'finding');
  const audited = all.length === 1 ? '1 entity' : `${all.length} entities`;
  const unchecked = database.state === 'checked' ? '' : ' The database was not checked.';
  return [...sections, `Audited ${audited}: ${outcome}.${unchecked}`].join('\n\n');
}

function narrowed(report: Report, names: readonly string[]): Report {
  const known = Object.keys({ ...report.entities, ...report.runtimeEntities });
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Failure(`No entity "${unknown}" is exposed. ${didYouMean(unknown, known) ?? ''}`.trim());
  const only = (entities: Report['entities']): Report['entities'] =>
    Object.fromEntries(Object.entries(entities).filter(([name]) => names.includes(name)));
  const entities = only(report.entities);
  // What a subclass inherits is found at its base.
  const basesOf = (name?: string): string[] => (name ? [name, ...basesOf(report.entities[name]?.base)] : []);
  const places = names.flatMap(basesOf);
  const findings = report.findings.filter(({ place }) => places.includes(place.split('.')[0] as string));
  return { ...report, entities, runtimeEntities: only(report.runtimeEntities), findings };
}

/** What the app prints while it loads goes to stderr, so that stdout has only the report. */
async function offStdout<T>(work: () => Promise<T>): Promise<T> {
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return await work();
  } finally {
    process.stdout.write = write;
  }
}
