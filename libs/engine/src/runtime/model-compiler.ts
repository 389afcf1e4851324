import { MetadataError, type EntityMetadata, type MikroORM } from '@mikro-orm/core';
import type { Issue, Limits } from '#language';
import { discover, type Discovered } from '../compat/orm-discovery.js';
import type { Domains } from '../inspect/domains.js';
import type { EngineOptions } from '../pipeline/options.js';
import { buildServedModel, type ServedModel } from '../pipeline/served-model.js';
import type { EntityMarks } from '../schema/marks/marks.js';
import { ModelError } from '../schema/model-error.js';
import type { Schema } from '../schema/schema.js';
import type { EntityDefinition } from './definition.js';
import { EntitySchemas } from './mapping/entity-schemas.js';
import { marksOf } from './mapping/marks.js';
import { invalidModel, modelIssues } from './validate/apply-change.js';

export interface CompiledModel {
  readonly entities: readonly EntityDefinition[];
  /** The metadata of those entities and their pivots. */
  readonly own: readonly EntityMetadata[];
  readonly served: ServedModel;
}

/** Makes a whole model of the static entities and some definitions. It changes nothing, in the ORM or the database. */
export class ModelCompiler {
  private readonly codedMetadata: readonly EntityMetadata[];

  constructor(
    private readonly orm: MikroORM,
    private readonly options: EngineOptions,
    private readonly limits: Limits,
    readonly staticSchema: Schema,
    private readonly domains: Domains,
  ) {
    this.codedMetadata = [...orm.getMetadata()];
  }

  /** Throws `INVALID_VALUE`, with every fault. */
  compile(entities: readonly EntityDefinition[]): CompiledModel {
    const issues = modelIssues(entities, this.staticSchema);
    if (issues.length > 0) throw invalidModel(issues);
    try {
      const { own, storage, marks } = this.map(entities);
      const options = { ...this.options, marks: [...(this.options.marks ?? []), ...marks] };
      const served = buildServedModel(
        { em: this.orm.em, getMetadata: () => storage },
        options,
        this.limits,
        this.domains,
      );
      return { entities, own, served };
    } catch (error) {
      if (error instanceof ModelError) throw invalidModel(error.faults.map(toIssue));
      if (error instanceof MetadataError) throw invalidModel([{ path: 'entities', message: error.message }]);
      throw error;
    }
  }

  /** Only the ORM's part, for definitions that are known to be valid. */
  map(entities: readonly EntityDefinition[]): Discovered & { marks: EntityMarks[] } {
    const { config } = this.orm;
    const schemas = new EntitySchemas(entities, this.staticSchema, config.getPlatform()).build();
    const discovered = discover(schemas.values(), this.codedMetadata, config);
    const marks = entities.map((entity) => marksOf(entity, discovered.storage.getByClassName(entity.name).class));
    return { ...discovered, marks };
  }
}

/** A fault reads `Post.title: message`. */
function toIssue(fault: string): Issue {
  const end = fault.indexOf(': ');
  return { path: fault.slice(0, end).replace('.', '.fields.'), message: fault.slice(end + 2) };
}
