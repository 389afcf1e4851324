/** The words of the grammar. None is reserved: its neighbours tell a keyword from a field of the same name. */
export const KEYWORDS = {
  verbs: ['query', 'create', 'update', 'delete', 'upsert'],
  /** In the order in which they are written. */
  clauses: ['group', 'having', 'sort', 'limit', 'page', 'offset', 'after', 'before', 'with'],
  /** After the key of a `group`. */
  fill: ['fill', 'to'],
  writeClauses: ['by', 'returning'],
  /** What may follow `with`. */
  extras: ['total', 'cursors'],
  directions: ['asc', 'desc', 'dsc'],
  nullOrder: ['nulls', 'first', 'last'],
  logical: ['and', 'or', 'not'],
  /** The operators that `not` may stand before. */
  comparisons: ['in', 'between', 'like', 'ilike'],
  constants: ['true', 'false', 'null'],
  fragments: ['fragment', 'on'],
} as const;

export type KeywordGroup = keyof typeof KEYWORDS;

/** The words of these groups; of all, if none is named. */
export function keywords(...groups: KeywordGroup[]): readonly string[] {
  return groups.length === 0 ? Object.values(KEYWORDS).flat() : groups.flatMap((group) => KEYWORDS[group]);
}
