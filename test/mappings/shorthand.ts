import type { PropertyOptions } from '@mikro-orm/core';
import { PrimaryKey, Property } from '@mikro-orm/decorators/legacy';
import type { Json } from '../support/index.js';

export const Id = (): PropertyDecorator => PrimaryKey({ type: 'integer' }) as PropertyDecorator;

export const Text = (more: PropertyOptions<Json> = {}): PropertyDecorator =>
  Property({ type: 'string', ...more }) as PropertyDecorator;

export const Maybe = (type: PropertyOptions<Json>['type'], more: PropertyOptions<Json> = {}): PropertyDecorator =>
  Property({ type, nullable: true, ...more }) as PropertyDecorator;

export const idsOf = (rows: Json[]): Json[] => rows.map((row) => row['@id']);
