import { type DataPlace, LinkKey, type Relation, type RelationData, RowExpression } from '#checker';
import { isStoredIn, type Link, type Schema } from '../../schema/schema.js';
import { idText, membersOf } from '../keys.js';
import { memoize } from '../memoize.js';
import type { WritePlan } from '../plan/plan.js';
import { failedChecks } from './checks.js';

/** Runs the `@CheckIf` of relations. Each sees every id that its relation gains, once, however the link was made. */
export class LinkValidator {
  private readonly seen = new Map<Link, Set<string>>();

  constructor(private readonly plan: WritePlan) {}

  /** The ids that the data names, whether or not their rows are there. */
  async validateData(data: RelationData): Promise<void> {
    const isId = data.kind === 'linkedReference' && data.target != null && !(data.target instanceof RowExpression);
    const ids = data.kind === 'linkedCollection' ? data.add : isId ? [{ ...data, id: data.target }] : [];
    for (const each of ids) await this.validate(this.plan.schema.link(data.relation), each.id, each);
  }

  /** The links of the plan, from both sides. A new row may have no id yet, so this is called again after the flush. */
  async validatePlan(): Promise<void> {
    const { schema, newLinks } = this.plan;
    for (const { relation, from, to, place } of newLinks) {
      for (const link of checkedLinks(schema, relation)) await this.validate(link, to.id, place);
      for (const link of relation.inverse ? checkedLinks(schema, relation.inverse) : [])
        await this.validate(link, from.id, place);
    }
  }

  private async validate(link: Link, id: unknown, place: DataPlace): Promise<void> {
    if (link.checks.length === 0 || id === undefined || id instanceof LinkKey) return;
    const seen = this.seen.get(link) ?? new Set<string>();
    const key = `${place.path} ${idText(id)}`;
    if (seen.has(key)) return;
    this.seen.set(link, seen.add(key));
    for (const reason of await failedChecks(link.checks, id)) this.plan.fault(place, reason);
  }
}

/** The relation itself and, for an end of a pivot entity, each many-to-many that leads to the same row through it. */
function checkedLinks(schema: Schema, relation: Relation): readonly Link[] {
  return memoize(relation, 'checked links', () => {
    const ends = membersOf(relation.entity).filter((member) => member.kind === 'relation');
    const collections = ends.flatMap(({ target }) => membersOf(target)).filter((member) => member.kind === 'relation');
    const through = collections.filter((each) => {
      const { join } = schema.link(each);
      return join.kind === 'pivot' && join.entity === relation.entity && isStoredIn(schema, relation, join.leave.from);
    });
    const linked = [...new Set([relation, ...through])].filter(({ role }) => role !== 'owned');
    return linked.map((each) => schema.link(each)).filter(({ checks }) => checks.length > 0);
  });
}
