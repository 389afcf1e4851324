import { defineEntity, MetadataProvider, p, RequestContext } from '@mikro-orm/core';
import { defineMarks, rule, type EntityMarks } from 'fatcoach';
import { startApp, type Json, type TestApp } from '../support/index.js';
import {
  allLinks,
  detailsOf,
  isMany,
  ownedName,
  type EntitySpec,
  type LinkSpec,
  type Mask,
  type ModelSpec,
} from './model.js';
import { idOfFirstRow, SITE } from './rows.js';

/** A generated model, served. `schemas` has MikroORM's entities by name, subclasses and pivots too. */
export interface Served {
  readonly model: ModelSpec;
  readonly app: TestApp;
  readonly schemas: Record<string, Json>;
}

export const pivotName = (link: LinkSpec) => `${link.from.name}Pivot${link.name.at(-1)}`;

export async function serveModel(model: ModelSpec): Promise<Served> {
  const schemas: Record<string, Json> = {};
  const define = (options: Json) => (schemas[options.name] = defineEntity(options));
  const marks = [
    ...model.entities.flatMap((entity) => defineTable(model, entity, schemas, define)),
    ...allLinks(model).flatMap((link) => (link.kind === 'pivot' ? definePivot(link, schemas, define) : [])),
  ];
  const context = () => {
    RequestContext.getEntityManager()!.setFilterParams('site', { site: SITE });
    return { yes: true };
  };
  const app = await startApp({
    entities: Object.values(schemas),
    orm: { metadataProvider: MetadataProvider, autoJoinRefsForFilters: model.autoJoin },
    options: { marks, context, live: model.live && { pollMs: 0 }, graphql: model.graphql },
  });
  return { model, app, schemas };
}

const maskRule = (mask: string) => ({ shown: { read: 'shown' }, closed: { read: false } })[mask];
const optional = { text: () => p.string().nullable(), number: () => p.integer().nullable() };
const flag = (initial: boolean) => p.boolean().default(initial);

function defineTable(
  model: ModelSpec,
  entity: EntitySpec,
  schemas: Json,
  define: (options: Json) => Json,
): EntityMarks[] {
  const { name, owner, pay, box } = entity;
  const properties: Json = {
    ...keyProperties(entity, schemas),
    n: optional.number(),
    name: optional.text(),
    rank: entity.rank === 'hidden' ? optional.number().hidden() : optional.number(),
    open: flag(true),
    shown: flag(true),
    mine: flag(true),
    gone: flag(false),
    site: optional.text().default(SITE),
    ...(pay && { kind: p.string() }),
    ...(model.versioned && { version: p.integer().version() }),
  };
  const propertyMarks: Json = {
    rank: { access: maskRule(entity.rank) },
    name: { access: entity.lock === 'shown' ? { write: 'shown' } : undefined },
  };
  const relate = (key: string, builder: () => Json, marks: Json, alive?: boolean) => {
    properties[key] = () => (alive === undefined ? builder() : builder().filters({ alive }));
    propertyMarks[key] = { ...marks, fetch: model.batch ? 'batch' : undefined };
  };
  const linked = (mask: Mask, more = {}) => ({ relation: 'linked', access: maskRule(mask), ...more });

  for (const link of entity.links) {
    const checks = link.checked
      ? [{ check: (id: unknown) => String(id) !== String(idOfFirstRow(link.to)) }]
      : undefined;
    relate(
      link.name,
      () => owningSide(link, schemas),
      linked(link.mask, { checks, ...(!link.marked && { relation: undefined }) }),
      link.alive,
    );
  }
  for (const link of allLinks(model).filter(({ to, back }) => to === entity && back)) {
    const { name: key, mask, alive } = link.back!;
    relate(
      key,
      () => p[isMany(link) ? 'manyToMany' : 'oneToMany'](schemas[link.from.name]).mappedBy(link.name),
      linked(mask),
      alive,
    );
  }
  for (const detail of detailsOf(model, entity)) {
    relate(ownedName(detail), () => p.oneToMany(schemas[detail.name]).mappedBy('owner'), { relation: 'owned' });
  }
  const boxMarks = box ? defineBox(entity, properties, define) : [];

  const schema = define({
    name,
    properties,
    filters: filtersOf(entity),
    orderBy: entity.ordered ? { rank: 'desc' } : undefined,
    ...(pay && { discriminatorColumn: 'kind', abstract: true }),
  });
  const subclasses = (pay ? ['A', 'B'] : []).map((kind) => {
    const subclass = define({
      name: name + kind,
      extends: schema,
      discriminatorValue: kind,
      properties: { pay: optional.number() },
    });
    const lists = {
      expose: entity.rank === 'unlisted' ? ['pay'] : undefined,
      writable: entity.lock === 'list' ? ['pay'] : undefined,
    };
    return defineMarks(subclass, {
      ...lists,
      properties: { pay: { access: kind === 'A' ? maskRule(pay!) : undefined } },
    });
  });
  const allBut = (left: string) => Object.keys(properties).filter((key) => key !== left);
  const marks = defineMarks(schema, {
    role: owner ? 'detail' : 'master',
    access: accessOf(entity),
    expose: entity.rank === 'unlisted' ? allBut('rank') : undefined,
    writable: entity.lock === 'list' ? allBut('name') : undefined,
    properties: propertyMarks,
  });
  return [marks, ...subclasses, ...boxMarks];
}

function keyProperties({ key, owner }: EntitySpec, schemas: Json): Json {
  const toOwner = () => p.manyToOne(schemas[owner!.name]);
  const number = p.integer().primary().autoincrement(false);
  if (key === 'owner') return { owner: () => toOwner().primary(), no: number };
  const own = {
    serial: { id: p.integer().primary() },
    text: { code: p.string().primary() },
    pair: { code: p.string().primary(), no: number },
  }[key];
  return { ...own, ...(owner && { owner: toOwner }) };
}

function owningSide(link: LinkSpec, schemas: Json): Json {
  const target = schemas[link.to.name];
  if (link.kind === 'required') return p.manyToOne(target);
  // Without a constraint, so that rows can refer to one another and still be loaded in any order.
  if (link.kind === 'nullable') return p.manyToOne(target).nullable().createForeignKeyConstraint(false);
  const many = link.back ? p.manyToMany(target).inversedBy(link.back.name) : p.manyToMany(target);
  if (link.kind === 'pivot')
    return many
      .pivotEntity(() => schemas[pivotName(link)])
      .fixedOrder()
      .fixedOrderColumn('score');
  return link.kind === 'ordered' ? many.fixedOrder().fixedOrderColumn('place') : many;
}

function definePivot(link: LinkSpec, schemas: Json, define: (options: Json) => Json): EntityMarks {
  const end = (entity: EntitySpec) => () => p.manyToOne(schemas[entity.name]).primary();
  const properties = { near: end(link.from), far: end(link.to), score: p.integer().default(0), shown: flag(true) };
  const schema = define({ name: pivotName(link), properties });
  return defineMarks(schema, {
    role: 'master',
    access: { read: true, write: true },
    properties: { score: { access: maskRule(link.score) } },
  });
}

function defineBox({ name, box }: EntitySpec, properties: Json, define: (options: Json) => Json): EntityMarks[] {
  const embeddable = (suffix: string, own: Json, more = {}) =>
    define({ name: `${name}${suffix}`, embeddable: true, properties: own, ...more });
  const fields = () => ({ top: optional.number(), deep: optional.number() });
  let holder: Json;
  if (box!.storage === 'classes') {
    const base = embeddable('Box', { type: p.string() }, { abstract: true, discriminatorColumn: 'type' });
    holder = embeddable('Safe', fields(), { extends: base, discriminatorValue: 'safe' });
    const other = embeddable('Bag', { top: optional.number() }, { extends: base, discriminatorValue: 'bag' });
    properties.box = () => p.embedded([holder, other]).object().nullable();
  } else {
    holder = embeddable('Box', fields());
    properties.box = () => (box!.storage === 'object' ? p.embedded(holder).object() : p.embedded(holder)).nullable();
  }
  return [defineMarks(holder, { properties: { deep: { access: maskRule(box!.deep) } } })];
}

function filtersOf({ filters: { site, alive, joined }, links }: EntitySpec): Json {
  const bySite = (args: Json, type: string) =>
    site === 'shared' && type === 'read' ? { $or: [{ site: args.site }, { site: null }] } : { site: args.site };
  return {
    ...(site && { site: { name: 'site', cond: bySite, default: true, strict: site === 'strict' } }),
    ...(alive && { alive: { name: 'alive', cond: { gone: false }, default: alive === 'on' } }),
    ...(joined && { joined: { name: 'joined', cond: { [links[0]!.name]: { open: true } }, default: true } }),
  };
}

function accessOf(entity: EntitySpec): Json {
  const read = { all: true, open: 'open', function: async ({ yes }: Json) => rule`open == ${yes}` }[entity.read];
  if (entity.write === 'sibling') return { read, create: `some(owner.${ownedName(entity)}, mine)` };
  return { read, write: entity.write === 'mine' ? 'mine' : true };
}
