import { expect } from '@jest/globals';
import { onlyOn, startApp, type TestDatabase } from '../../support/index.js';
import { begin, linesOf, ndjson, refusal } from './download.js';
import { librarySetup, MEDIUM } from './library.js';

onlyOn('postgresql', 'it brings its own database').it(
  'PGlite exports, and a stalled client holds up nobody',
  async () => {
    const { PgliteDriver } = await import('@mikro-orm/pglite');
    const database = { ormOptions: { driver: PgliteDriver, dbName: 'memory://' } } as unknown as TestDatabase;
    const setup = librarySetup({ database, options: { limits: { exportRows: 300 } } });
    const app = await startApp(setup);
    await app.orm.schema.create();
    for (const statement of (setup.seed as string).split(';')) await app.em().execute(statement);

    expect(await refusal(app, 'Copy { no }')).toMatchObject({ errorCode: 'LIMIT_EXCEEDED' });
    const code = 'Copy | @id > ?least | sort @id desc { no }';
    expect(await ndjson(app, code, { least: 800 })).toEqual(await app.query(code, { least: 800 }));

    const download = await begin(app, 'Copy limit 300 { no, book { body } }');
    expect(await ndjson(app, MEDIUM)).toEqual(await app.query(MEDIUM));
    expect(linesOf(await download.rest())).toHaveLength(300);
  },
);
