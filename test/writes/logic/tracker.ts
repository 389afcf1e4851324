import { p } from '@mikro-orm/core';
import { Injectable } from '@nestjs/common';
import { FcService } from 'fatcoach';
import { LINKED, mark, markDetail, OWNED, serve, table } from '../../access/define.js';
import type { AppSetup, Json, TestApp } from '../../support/index.js';

export const ann = { user: 'ann' };
export const bob = { user: 'bob' };

/** A provider with this mark and these methods. */
export function provider(decorate: (target: object) => void, methods: object, name = 'Provider', options?: Json): Json {
  const type = { [name]: class {} }[name]!;
  Object.assign(type.prototype, methods);
  Injectable(options)(type);
  decorate(type);
  return type;
}

export interface TrackerSetup extends Omit<AppSetup, 'entities' | 'providers'> {
  /** Marks of the entity, and of its properties. */
  readonly ticket?: Json;
  readonly properties?: Json;
  readonly step?: Json;
  readonly providers?: (entities: Json) => Json[];
}

const ROWS = `
  insert into label (name) values ('red'), ('blue'), ('green');
  insert into ticket (owner, state) values ('ann', 'open'), ('ann', 'done'), ('bob', 'open');
  insert into step (ticket_id, hours) values (1, 2), (2, 3), (3, 1), (3, 4);
  insert into ticket_labels (ticket_id, label_id) values (1, 1)`;

/** Tickets own their steps and link to labels. Entries are for whatever a test wants to record. */
export async function serveTracker({ ticket, properties, step, providers, ...setup }: TrackerSetup = {}) {
  const Label: Json = table('Label', { name: p.string(), tickets: () => p.manyToMany(Ticket).mappedBy('labels') });
  const Ticket: Json = table('Ticket', {
    owner: p.string(),
    state: p.string().default('open'),
    code: p.integer().nullable(),
    version: p.integer().version(),
    labels: () => p.manyToMany(Label).inversedBy('tickets').owner(),
    steps: () => p.oneToMany(Step).mappedBy('ticket'),
  });
  const Step: Json = table('Step', { hours: p.integer(), ticket: () => p.manyToOne(Ticket) });
  const Entry = table('Entry', { text: p.string() });
  const entities = { Label, Ticket, Step, Entry };
  const app = await serve(
    [
      mark(Label, { tickets: LINKED }),
      mark(Ticket, { labels: LINKED, steps: OWNED, ...properties }, ticket),
      markDetail(Step, {}, step),
      mark(Entry),
    ],
    { seed: ROWS, ...setup, providers: providers?.(entities) },
  );
  return { app, fc: app.nest.get(FcService), ...entities };
}

export async function values(app: TestApp, sql: string): Promise<unknown[]> {
  return (await app.sql(sql)).map((row: Json) => Object.values(row)[0]);
}

export const entries = (app: TestApp) => values(app, 'select text from entry order by id');
export const states = (app: TestApp) => values(app, 'select state from ticket order by id');

/** The statements since the last call, without those of transactions. */
export function statementsOf(app: TestApp): string[] {
  return app.takeSql().filter((sql) => !/^(begin|commit|rollback|set |savepoint|release|start )/i.test(sql));
}
