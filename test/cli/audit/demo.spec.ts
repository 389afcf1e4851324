import { expect, it } from '@jest/globals';
import { FcModelsService } from 'fatcoach';
import { Engine } from '#engine';
import { reportOn } from '../../../libs/cli/src/audit/report.js';
import { snapshotOf } from '../../../libs/cli/src/audit/snapshot.js';
import { DEMO } from '../../demo/demo-app.js';
import { startApp } from '../../support/index.js';

it("finds that the demo's tables fit, and reports a run-time entity outside the snapshot", async () => {
  const app = await startApp(DEMO);
  const audited = await app.twin({ options: { ...DEMO.options, runtimeModels: { pollMs: 0 } } });
  const note = { name: 'Note', role: 'master', access: { read: true }, fields: { text: { type: 'text' } } };
  await app.nest.get(FcModelsService).apply({ entities: [note as never] });

  const report = await reportOn(audited.nest.get(Engine), true);
  expect(report.findings.filter(({ kind }) => kind !== 'index')).toEqual([]);
  expect(report.runtimeEntities).toMatchObject({
    Note: { read: true, delete: false, properties: { text: { read: true } } },
  });
  expect(Object.keys(snapshotOf(report).entities)).not.toContain('Note');
});
