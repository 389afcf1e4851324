import { expect, it } from '@jest/globals';
import { auditEngine, Engine } from '#engine';
import { forModels } from '../generated/with-model.js';
import type { Json } from '../support/index.js';

/** By path, with the fields of embeddables. */
function membersIn({ fields, refs, cols }: Json, prefix = ''): [string, Json][] {
  return Object.values<Json>({ ...fields, ...refs, ...cols }).flatMap((member) => {
    const type = member.valueType?.item ?? member.valueType;
    return [
      [prefix + member.name, member],
      ...(type?.fields ? membersIn(type, `${prefix}${member.name}.`) : []),
    ] as Json;
  });
}

it('agrees with the schema route on random models, and finds that their tables fit', () =>
  forModels(8, true, async ({ app }) => {
    const { entities, findings } = await auditEngine(app.nest.get(Engine), true);
    expect(findings.filter(({ kind }) => kind === 'mapping')).toEqual([]);

    const { all } = (await app.as({ site: 1 }).get('schema')).body.result;
    expect(Object.keys(all).length).toBeGreaterThan(0);
    for (const entity of Object.values<Json>(all).filter(({ abstract }) => !abstract)) {
      const { properties } = entities[entity.name]!;
      const readable = Object.keys(properties).filter((name) => name !== '@id' && properties[name]!.read);
      const members = membersIn(entity);
      expect([entity.name, readable]).toEqual([entity.name, members.map(([name]) => name).sort()]);
      const written = members.filter(([name]) => properties[name]!.create || properties[name]!.update);
      expect(written.filter(([, { input }]) => !input)).toEqual([]);
    }
  }));
