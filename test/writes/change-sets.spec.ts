import { expect, it } from '@jest/globals';
import { p, Utils } from '@mikro-orm/core';
import fc from 'fast-check';
import { LINKED, mark, markDetail, OWNED, serve, table } from '../access/define.js';
import { seeded, type Json } from '../support/index.js';
import { Dice } from '../world/dice.js';

const keyed = (name: string, properties: Json) =>
  table(name, { id: p.string().primary(), ...properties }, { keyed: true });

/** The little that differs between editing a form and editing entities. */
interface Editor {
  items(holder: Json, name: string): Json[];
  add(holder: Json, name: string, item: Json): void;
  remove(holder: Json, name: string, item: Json): void;
  make(entity: string, data: Json): Json;
  tag(id: string): Json;
}

const idOf = (row: Json) => row['@id'] ?? row.id ?? row;
const FORM: Editor = {
  items: (holder, name) => holder[name].toSorted((a: Json, b: Json) => idOf(a).localeCompare(idOf(b))),
  add: (holder, name, item) => holder[name].push(item),
  remove: (holder, name, item) => (holder[name] = holder[name].filter((each: Json) => each !== item)),
  make: (_, data) => data,
  tag: (id) => id,
};

function entities(em: Json, schemas: Json): Editor {
  return {
    items: (holder, name) => FORM.items({ [name]: holder[name].getItems() }, name),
    add: (holder, name, item) => holder[name].add(item),
    remove: (holder, name, item) => holder[name].remove(item),
    make: (entity, data) => em.create(schemas[entity], data, { persist: false }),
    tag: (id) => em.getReference(schemas.Tag, id),
  };
}

/** One kind of change to each part of a plan, so that none undoes another. */
function edit(dice: Dice, editor: Editor, plan: Json): void {
  const sometimes = (change: () => unknown) => dice.oneIn(3) && change();
  const relink = (holder: Json) => {
    for (const id of ['t1', 't2', 't3']) {
      const linked = editor.items(holder, 'tags').find((tag) => idOf(tag) === id);
      if (dice.oneIn(4))
        void (linked ? editor.remove(holder, 'tags', linked) : editor.add(holder, 'tags', editor.tag(id)));
    }
  };
  sometimes(() => (plan.title = dice.pick(['plan', 'other'])));
  sometimes(() => (plan.site.city = dice.pick(['Bern', 'Graz'])));
  sometimes(() => (plan.extra = dice.pick([{ a: 1 }, { a: 2 }, null])));
  sometimes(() => (plan.lead = dice.oneIn(3) ? null : editor.tag(dice.pick(['t1', 't2']))));
  relink(plan);
  sometimes(() => editor.add(plan, 'phases', editor.make('Phase', { id: 'p3', title: 'new', steps: [] })));
  const phases = editor.items(plan, 'phases');
  const steps = phases.flatMap((phase) => editor.items(phase, 'steps').map((step) => ({ phase, step })));
  for (const phase of phases) sometimes(() => (phase.title = 'renamed'));
  for (const { phase, step } of steps) {
    const other = dice.pick(phases);
    dice.either<unknown>(
      () => undefined,
      () => (step.hours = dice.below(3)),
      () => editor.remove(phase, 'steps', step),
      () => other !== phase && [editor.remove(phase, 'steps', step), editor.add(other, 'steps', step)],
    );
  }
  sometimes(() => editor.add(dice.pick(phases), 'steps', editor.make('Step', { id: 's9', hours: 1 })));
}

it('a subscriber sees the change sets that em.flush() gives, apart from the raised version of the master', async () => {
  const Tag = keyed('Tag', {});
  const Site = table('Site', { city: p.string(), street: p.string() }, { embeddable: true });
  const Plan: Json = keyed('Plan', {
    title: p.string(),
    site: () => p.embedded(Site),
    extra: p.json().nullable(),
    version: p.integer().version(),
    lead: () => p.manyToOne(Tag).nullable(),
    tags: () => p.manyToMany(Tag),
    phases: () => p.oneToMany(Phase).mappedBy('plan').orphanRemoval(),
  });
  const Phase: Json = keyed('Phase', {
    title: p.string(),
    plan: () => p.manyToOne(Plan),
    steps: () => p.oneToMany(Step).mappedBy('phase').orphanRemoval(),
  });
  const Step: Json = keyed('Step', {
    hours: p.integer(),
    edits: p
      .integer()
      .default(0)
      .onUpdate(({ edits }: Json) => edits + 1),
    phase: () => p.manyToOne(Phase),
  });

  let seen: string[] = [];
  const note = (...parts: unknown[]) => seen.push(JSON.stringify(parts));
  const hook =
    (name: string) =>
    ({ entity, changeSet }: Json) =>
      void (!isVersionOnly(changeSet) && note(name, entity.id));
  const isVersionOnly = ({ type, entity, payload }: Json) =>
    type === 'update' && entity.id === 'a' && !Utils.hasObjectKeys(payload);
  const subscriber = {
    onFlush({ uow }: Json) {
      for (const { type, entity, payload, originalEntity } of uow
        .getChangeSets()
        .filter((each: Json) => !isVersionOnly(each)))
        note(
          type,
          entity.id,
          Object.keys(payload)
            .sort()
            .map((key) => [key, originalEntity?.[key], payload[key]]),
        );
      for (const links of uow.getCollectionUpdates().filter(({ property }: Json) => property.name === 'tags')) {
        const [before, after] = [links.getSnapshot().map(idOf), links.getItems(false).map(idOf)];
        for (const id of after.filter((each: string) => !before.includes(each))) note('link', id);
        for (const id of before.filter((each: string) => !after.includes(each))) note('unlink', id, before.toSorted());
      }
    },
    ...Object.fromEntries(
      ['beforeCreate', 'beforeUpdate', 'beforeDelete', 'afterCreate', 'afterDelete'].map((name) => [name, hook(name)]),
    ),
  };
  const app = await serve(
    [
      mark(Tag),
      mark(Plan, { lead: LINKED, tags: LINKED, phases: OWNED }),
      markDetail(Phase, { steps: OWNED }),
      markDetail(Step),
    ],
    {
      orm: { subscribers: [subscriber] },
      seed: `insert into tag (id) values ('t1'), ('t2'), ('t3');
        insert into plan (id, title, site_city, site_street, extra, lead_id) values ('a', 'plan', 'Bern', 'x', '{"a":1}', 't1');
        insert into plan_tags (plan_id, tag_id) values ('a', 't1'), ('a', 't2');
        insert into phase (id, title, plan_id) values ('p1', 'one', 'a'), ('p2', 'two', 'a');
        insert into step (id, hours, phase_id) values ('s1', 1, 'p1'), ('s2', 2, 'p1'), ('s3', 0, 'p2')`,
    },
  );
  const QUERY = 'Plan @id == "a" { *, lead, tags, phases { title, steps { hours, edits } } }';
  const outcome = async (change: () => Promise<unknown>) => {
    await app.reset();
    seen = [];
    await change();
    return { seen: seen.toSorted(), stored: { ...(await app.query(QUERY)), version: undefined } };
  };

  let events = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(fc.noBias(fc.nat(5039)), { minLength: 60, maxLength: 60 }), async (numbers) => {
      const byOrm = await outcome(async () => {
        const em = app.em();
        edit(
          new Dice(numbers),
          entities(em, { Tag, Phase, Step }),
          await em.findOneOrFail(Plan, 'a' as never, { populate: ['tags', 'phases.steps'] as never }),
        );
        await em.flush();
      });
      const byForm = await outcome(async () => {
        const form = await app.query(QUERY);
        edit(new Dice(numbers), FORM, form);
        await app.update('Plan @id == "a" ?form', { form });
      });
      expect(byForm).toEqual(byOrm);
      events += byOrm.seen.length;
    }),
    seeded(40),
  );
  expect(events).toBeGreaterThan(200);
});
