import { sql } from './sql.js';

export const OPERATORS = { '==': sql`=`, '<': sql`<`, '<=': sql`<=`, '>': sql`>`, '>=': sql`>=` };

/** The operator that says the same with its sides swapped. */
export const MIRRORED = { '==': '==', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
