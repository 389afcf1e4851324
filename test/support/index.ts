export { startApp, type AppSetup, type Platform, type TestApp } from './app.js';
export { createDatabase, databaseEngine, type TestDatabase } from './database.js';
export { seeded } from './property.js';
export { requestsTo, type ErrorBody, type Json, type Requests } from './requests.js';
