import { Entity, PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import type { HttpException } from '@nestjs/common';
import { FcModelsService, Master, RuntimeModelRecord } from 'fatcoach';
import type { EntityDefinition, FcOptions, ModelChange, ModelOutcome } from 'fatcoach';
import { startApp, type AppSetup, type ErrorBody, type TestApp } from '../support/index.js';

@Master({ name: 'Writer' })
@Entity({ tableName: 'writer' })
export class Person {
  @PrimaryKey() id!: number;
  @Property() name!: string;
}

@Master()
@Entity()
class Shelf {
  @PrimaryKey() room!: number;
  @PrimaryKey() place!: number;
}

@Entity()
class Secret {
  @PrimaryKey() id!: number;
}

export interface Site extends TestApp {
  readonly models: FcModelsService;
  define(...entities: EntityDefinition[]): Promise<ModelOutcome>;
  /** The body of the error that `apply` throws. */
  refusal(change: unknown): Promise<ErrorBody>;
  /** Another instance on the same database. */
  another(options?: FcOptions): Promise<Site>;
}

/** An app with the writers Ann (1) and Bob (2), which does not poll. */
export async function startSite(options: FcOptions = {}, setup: Partial<AppSetup> = {}): Promise<Site> {
  const app = await startApp({
    entities: [Person, Shelf, Secret, RuntimeModelRecord],
    options: { access: true, runtimeModels: { pollMs: 0 }, ...options },
    seed: `insert into writer (name) values ('Ann'), ('Bob')`,
    ...setup,
  });
  const models = app.nest.get(FcModelsService);
  return {
    ...app,
    models,
    define: (...entities) => models.apply({ entities }),
    refusal: (change) =>
      models.apply(change as ModelChange).then(
        () => Promise.reject(new Error('The change was applied.')),
        (error: HttpException) => (error.getResponse ? (error.getResponse() as ErrorBody) : Promise.reject(error)),
      ),
    another: (changes) => startSite(changes, { database: app.database }),
  };
}

type Fields = EntityDefinition['fields'];

export function master(name: string, fields: Fields, more: Partial<EntityDefinition> = {}): EntityDefinition {
  return { name, role: 'master', fields, ...more };
}

export function detail(name: string, fields: Fields, more: Partial<EntityDefinition> = {}): EntityDefinition {
  return { name, role: 'detail', fields, ...more };
}

export const TEXT = { type: 'text', length: 50 } as const;

export function pathsOf({ issues = [] }: ErrorBody): string[] {
  return issues.map(({ path }) => path);
}
