export * from './model/hierarchy.js';
export type * from './model/model.js';
export type * from './model/value-type.js';
export type * from './tree/expr.js';
export type * from './tree/read.js';
export type * from './check/environment.js';
