export { afterTest } from './after-test.js';
export { startApp, startModule, trustedScript, type AppSetup, type Platform, type TestApp } from './app.js';
export { createDatabase, databaseEngine, type TestDatabase } from './database.js';
export { byEngine, numbers } from './engines.js';
export { onlyOn } from './only-on.js';
export { seeded } from './property.js';
export { requestsTo, type ErrorBody, type Json, type Requests } from './requests.js';
export { useApp } from './use-app.js';
