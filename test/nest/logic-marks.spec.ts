import { describe, expect, it } from '@jest/globals';
import { p } from '@mikro-orm/core';
import { Global, Module } from '@nestjs/common';
import { FcService, Invariant, Operation, WriteListener } from 'fatcoach';
import { mark, serve, table } from '../access/define.js';
import type { Json } from '../support/index.js';
import { provider, serveTracker, type TrackerSetup } from '../writes/logic/tracker.js';

const hear = { afterWrite: () => undefined };
const run = { run: () => undefined };
const invariant = (given: Json): TrackerSetup => ({ ticket: { invariants: [given] } });
const providing = (...providers: Json[]): TrackerSetup => ({ providers: () => providers });

describe('a mistake stops the start-up with its place', () => {
  it.each<[RegExp, TrackerSetup]>([
    [
      /Ticket: the rule "@old.state == state" .*Only a "change" rule/,
      { ticket: { access: { update: '@old.state == state' } } },
    ],
    [/Ticket.code: the rule "changed\(code\)"/, { properties: { code: { access: { update: 'changed(code)' } } } }],
    [/Ticket.code: @Access has no "change" here/, { properties: { code: { access: { change: true } } } }],
    [/Ticket: .*Did you mean "state"/, { ticket: { access: { change: '@old.stat == state' } } }],
    [/Ticket: .*only the fields and references/, { ticket: { access: { change: 'some(@old.steps)' } } }],
    [/Ticket: .*write \^.@old/, { ticket: { access: { change: 'some(steps, @old.hours > 1)' } } }],
    [/Ticket: .*cannot use canWrite/, { ticket: { access: { read: 'canWrite(state)' } } }],
    [/Ticket: the rule "some\(stepz\)"/, invariant({ condition: 'some(stepz)' })],
    [/Ticket: the invariant .* cannot use \$context/, invariant({ condition: 'owner == $user' })],
    [/Ticket: the invariant .* or can\(\)/, invariant({ condition: 'every(labels, can(read))' })],
    [
      /Ticket: .*field "stat", which is no property. Did you mean "state"/,
      invariant({ condition: 'true', field: 'stat' }),
    ],
    [/Ticket: .*lock "labels", which must be a reference/, invariant({ condition: 'true', lock: 'labels' })],
    [/Ticket: .*no option "lok"/, invariant({ condition: 'true', lok: 'x' })],
    [/Ticket: an invariant needs a condition/, invariant('some(steps)')],
    [/Ear: a listener needs a method/, providing(provider(WriteListener(), { afterwrite: run.run }, 'Ear'))],
    [
      /Ear: it listens to Step, which is no @Master. Name its master/,
      providing(provider(WriteListener('Step'), hear, 'Ear')),
    ],
    [/Ear: it listens to Date, which is no @Master/, providing(provider(WriteListener(Date), hear, 'Ear'))],
    [
      /Ear: .*got undefined. Is there a circular import/,
      providing(provider(WriteListener(undefined as Json), hear, 'Ear')),
    ],
    [/Job: an operation needs a method run/, providing(provider(Operation('go'), {}, 'Job'))],
    [
      /Job: .*no option "acess". Did you mean "access"/,
      providing(provider(Operation('go', { acess: true } as Json), run, 'Job')),
    ],
    [
      /Job: the "input" .* must be a Standard Schema/,
      providing(provider(Operation('go', { input: undefined }), run, 'Job')),
    ],
    [
      /Job: the "access" .* must be a boolean or a function/,
      providing(provider(Operation('go', { access: '$isAdmin' as Json }), run, 'Job')),
    ],
    [/Job: no FcModule serves it/, providing(provider(Operation('go', { contextName: 'other' }), run, 'Job'))],
    [
      /Two: One has an operation named "go" too/,
      providing(provider(Operation('go'), run, 'One'), provider(Operation('go'), run, 'Two')),
    ],
    [
      /Job: the option "operations" has an operation named "go"/,
      { ...providing(provider(Operation('go'), run, 'Job')), options: { operations: { go: 'query Ticket {}' } } },
    ],
    [
      /operations.go: An operation is a text, or an object/,
      { options: { operations: { go: { code: 'query Ticket {}', acess: false } as Json } } },
    ],
    [
      /operations.go: Its "access" must be/,
      { options: { operations: { go: { code: 'query Ticket {}', access: undefined } } } },
    ],
    [/operations.go:1:15: \$row can give a value or a link/, { options: { operations: { go: 'create Ticket $row' } } }],
  ])('%p', (message, setup) => expect(serveTracker(setup)).rejects.toThrow(message));
});

it('decorators stack their invariants on a class, and refuse a property', async () => {
  const Range = table('Range', { low: p.integer(), high: p.integer() });
  Invariant('low <= high', { field: 'high', message: 'is too low' })(Range.class);
  Invariant('low >= 0', { field: 'low' })(Range.class);
  const app = await serve([mark(Range)]);
  expect((await app.fails.create('Range { low: -1, high: -2 }')).issues).toEqual([
    { path: 'high', message: 'is too low' },
    { path: 'low', message: 'is not valid' },
  ]);
  expect(() => Invariant('low >= 0')(Range.class.prototype, 'low' as Json)).toThrow(/goes on a class/);
});

it('a listener is found however it is provided, once, and hears what another module writes as it starts', async () => {
  const heard: string[] = [];
  const listener = (name: string) => provider(WriteListener('Entry'), { afterCommit: () => void heard.push(name) });
  const [Plain, Made, Given] = ['plain', 'made', 'given'].map(listener);

  @Global()
  @Module({ providers: [Plain, { provide: 'alias', useExisting: Plain }] })
  class Seeding {
    constructor(private readonly fc: FcService) {}
    onModuleInit() {
      return this.fc.trusted.create('Entry { text: "seed" }');
    }
  }
  await serveTracker({
    imports: [Seeding],
    providers: () => [
      Plain,
      { provide: 'made', useFactory: () => new Made() },
      { provide: 'given', useValue: new Given() },
    ],
  });
  expect(heard.sort()).toEqual(['given', 'made', 'plain']);
});
