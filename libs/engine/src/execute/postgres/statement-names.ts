import { createHash } from 'node:crypto';
import type { SqlStatement } from '../session.js';

interface Sighting {
  readonly text: string;
  name?: string;
}

/** Gives a statement a name from its second run on, so that texts sent once cost the server no memory. */
export class StatementNames {
  /** Goes up when a migration is noticed. What was prepared in an earlier generation is prepared again. */
  generation = 0;
  private readonly sightings = new WeakMap<SqlStatement, Sighting>();

  /** `text` differs from run to run where `onQuery` tags it with the request; a name would then be of no use. */
  nameOf(statement: SqlStatement, text: string): string | undefined {
    const sighting = this.sightings.get(statement);
    if (sighting?.text === text) return (sighting.name ??= digest(text));
    this.sightings.set(statement, { text });
    return undefined;
  }
}

/** Behind a pooler, instances share server connections: one name must never stand for two texts. */
function digest(text: string): string {
  return `fc_${createHash('sha256').update(text).digest('hex').slice(0, 40)}`;
}
