import { createHash } from 'node:crypto';
import type { GraphQLSchema } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { SchemaDocument } from '#checker';
import type { CallerView } from '#engine';
import { type Operation, prepare } from './document/prepare.js';
import { shapeOf, type Variables } from './document/variables.js';
import { buildSchema } from './schema/build-schema.js';
import { Plan } from './translate/plan.js';

const MAX_SCHEMAS = 100;
const MAX_ENTITIES = 2_400;
const MAX_OPERATIONS = 1_000;
const MAX_CHARACTERS = 500_000;
const MAX_PLANS = 2_000;
const CHARACTERS_PER_NODE = 10;

/**
 * A schema for each view, an operation for each document in it, and a plan for each shape of its variables.
 * Each goes when what it was made from does, which it would otherwise keep in memory.
 */
export class Caches {
  private readonly digests = new WeakMap<SchemaDocument, string>();
  private readonly ids = new WeakMap<object, number>();
  private lastId = 0;
  private readonly schemas = new LRUCache<string, GraphQLSchema>({
    max: MAX_SCHEMAS,
    maxSize: MAX_ENTITIES,
    dispose: (gone) => deleteWhere(this.operations, ({ schema }) => schema === gone),
  });
  private readonly operations = new LRUCache<string, Operation>({
    max: MAX_OPERATIONS,
    maxSize: MAX_CHARACTERS,
    // However long a document may be, it fits.
    sizeCalculation: (_, key) => Math.min(key.length, MAX_CHARACTERS),
    dispose: (gone) => deleteWhere(this.plans, ({ operation }) => operation === gone),
  });
  private readonly plans = new LRUCache<string, { operation: Operation; plan: Plan }>({
    max: MAX_PLANS,
    maxSize: MAX_CHARACTERS,
    sizeCalculation: ({ plan }, key) => key.length + plan.size * CHARACTERS_PER_NODE,
  });

  constructor(private readonly hasSubscriptions: boolean) {}

  operation({ document, limits }: CallerView, text: string, name: string | undefined): Operation {
    const schema = this.schema(document);
    const key = `${this.idOf(schema)} ${this.idOf(limits)} ${JSON.stringify(name)} ${text}`;
    let operation = this.operations.get(key);
    if (!operation) this.operations.set(key, (operation = prepare(schema, limits, text, name)));
    return operation;
  }

  plan(operation: Operation, variables: Variables): Plan {
    const key = `${this.idOf(operation)} ${shapeOf(operation, variables)}`;
    let plan = this.plans.get(key)?.plan;
    if (!plan) this.plans.set(key, { operation, plan: (plan = new Plan(operation, variables)) });
    return plan;
  }

  /** By content, since rules that differ can leave callers with the same view. */
  private schema(document: SchemaDocument): GraphQLSchema {
    let digest = this.digests.get(document);
    if (!digest) {
      digest = createHash('sha256').update(JSON.stringify(document.all)).digest('base64');
      this.digests.set(document, digest);
    }
    let schema = this.schemas.get(digest);
    if (!schema) {
      schema = buildSchema(document, this.hasSubscriptions);
      // However large the model, a few of its views fit.
      this.schemas.set(digest, schema, { size: Math.min(Object.keys(document.all).length + 1, MAX_ENTITIES / 4) });
    }
    return schema;
  }

  private idOf(object: object): number {
    if (!this.ids.has(object)) this.ids.set(object, ++this.lastId);
    return this.ids.get(object) as number;
  }
}

function deleteWhere<T extends object>(cache: LRUCache<string, T>, passes: (value: T) => boolean): void {
  for (const [key, value] of [...cache]) if (passes(value)) cache.delete(key);
}
