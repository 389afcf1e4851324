export { checkWrite, readOnly, type CheckedWrite } from './check-write.js';
export * from './data.js';
export { invalidData } from './faults.js';
export { readData, type StatementData } from './read-data.js';
export { NOT_NULL, SERVER_ONLY } from './read-field.js';
export type { DataSource } from './reading.js';
