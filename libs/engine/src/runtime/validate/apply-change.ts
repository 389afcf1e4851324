import { FcError, type Issue } from '#language';
import type { Schema } from '../../schema/schema.js';
import type { EntityDefinition, ModelChange, ModelDefinition } from '../definition.js';
import { entityIssues } from './entities.js';
import { referenceIssues } from './references.js';
import { between, isRecord, issueIf, listOf, objectOf, text } from './shapes.js';

const changeShape = objectOf({}, { entities: listOf(() => []), remove: listOf(text), revision: between(0, 2 ** 31) });

export function invalidModel(issues: readonly Issue[]): FcError {
  return new FcError('INVALID_VALUE', `The model is not valid. ${summary(issues)}`, { issues });
}

export function summary(issues: readonly Issue[]): string {
  return issues.map(({ path, message }) => `${path || 'The change'}: ${message.replace(/(?<![.?])$/, '.')}`).join(' ');
}

/** The definitions as they would be after the change, which may be any JSON. Throws with every fault. */
export function applyChange(stored: ModelDefinition, change: ModelChange, staticSchema: Schema): EntityDefinition[] {
  const malformed = changeShape(change, '');
  if (malformed.length > 0) throw invalidModel(malformed);
  const { entities: given = [], remove = [], revision = stored.revision } = change;
  if (revision !== stored.revision) {
    throw new FcError('CONFLICT', `The model has revision ${stored.revision}, not ${revision}.`, {
      hint: 'Read it again, and redo the change.',
    });
  }

  const replaced = new Set<unknown>([...given.map(nameOf), ...remove]);
  const entities = [...stored.entities.filter(({ name }) => !replaced.has(name)), ...given];
  const issues = [
    ...remove.flatMap((name, index) => {
      const removable = stored.entities.some((each) => each.name === name) && !given.map(nameOf).includes(name);
      return issueIf(!removable, `remove[${index}]`, `"${name}" must be a run-time entity that is not in "entities"`);
    }),
    ...modelIssues(entities, staticSchema, (entity) => `entities[${given.indexOf(entity)}]`),
  ];
  if (issues.length > 0) throw invalidModel(issues);
  // A copy that the caller cannot change later, in an order that does not depend on theirs.
  return (JSON.parse(JSON.stringify(entities)) as EntityDefinition[]).sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function modelIssues(
  entities: readonly EntityDefinition[],
  staticSchema: Schema,
  pathOf: (entity: EntityDefinition) => string = () => 'entities',
): Issue[] {
  const checked = entities.map((entity) => ({ entity, issues: entityIssues(entity, pathOf(entity)) }));
  const readable = checked.filter(({ issues }) => issues.length === 0).map(({ entity }) => entity);
  const faulty = new Set(checked.filter(({ issues }) => issues.length > 0).map(({ entity }) => nameOf(entity)));
  return [...checked.flatMap(({ issues }) => issues), ...referenceIssues({ entities: readable, faulty, staticSchema })];
}

function nameOf(entity: unknown): unknown {
  return isRecord(entity) ? entity.name : undefined;
}
