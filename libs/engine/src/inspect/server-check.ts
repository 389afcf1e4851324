import type { ServerFacts } from '../databases/catalog.js';
import type { Schema } from '../schema/schema.js';

/** Throws where a setting would make answers wrong. Gives what the app's developers should know of the server. */
export function checkServer(facts: ServerFacts, schema: Schema): string[] {
  const { product, version, oldest, refusals, localZone } = facts;
  if (refusals.length > 0) throw new Error(`FatCoach cannot run under ${product}'s settings. ${refusals.join(' ')}`);

  const warnings: string[] = [];
  if (isOlder(version, oldest)) {
    warnings.push(
      `${product} ${version} is not supported: FatCoach needs ${product} ${oldest} or later. Some requests will fail.`,
    );
  }
  const shifted = localZone === undefined ? [] : timestampsIn(schema);
  if (shifted.length > 0) {
    warnings.push(
      `${shifted.join(', ')}: the session's time zone is ${localZone}, and ${product} reads and writes a timestamp column ` +
        "in that zone, while MikroORM and FatCoach take it for UTC. Set time_zone to '+00:00', on the server or in onCreateConnection.",
    );
  }
  return warnings;
}

function isOlder(version: string, than: string): boolean {
  return (/^[\d.]+/.exec(version)?.[0] ?? than).localeCompare(than, 'en', { numeric: true }) < 0;
}

function timestampsIn(schema: Schema): string[] {
  const marked = [...schema.model.entities.values()].filter(({ role }) => role !== 'hidden');
  return marked.flatMap((entity) =>
    schema
      .table(entity)
      .meta.props.filter(({ columnTypes, inherited }) => !inherited && /^timestamp\b/i.test(columnTypes?.[0] ?? ''))
      .map(({ name }) => `${entity.name}.${name}`),
  );
}
