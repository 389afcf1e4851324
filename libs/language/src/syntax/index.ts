export type * from './expression.js';
export type * from './selection.js';
export type * from './statement.js';
