/**
 * Each takes one fix out of the engine's source, and names the generated-model test that must then fail.
 * The columns are the test, the file under libs/engine/src/, a text in it, and what replaces that.
 * The last three repeat where two checks catch the same fault.
 */
export const MUTANTS = {
  'filters through references': ['oracle', 'read/sources/row-policy.ts', 'hasMet(each.relation) ||', 'true ||'],
  'strict filters': ['oracle', 'access/filter-compiler.ts', 'isStrict(where);', 'false;'],
  "a relation's filters option": ['oracle', 'read/sources/row-policy.ts', 'source.reachedBy.slice(-1)', '[]'],
  'filters of joined tables': ['oracle', 'read/sources/orm-filters.ts', 'use.onlyOwn && filter?.own', 'filter?.own'],
  "a sibling class's column": [
    'reads',
    'read/sources/row-policy.ts',
    'isA(source.entity, member.entity) ||',
    'true ||',
  ],
  "a pivot's order": ['reads', 'read/sources/pivot-order.ts', 'const shows = !pivot ||', 'const shows = true ||'],
  "an embeddable's null test": ['reads', 'read/sources/fields.ts', 'inner.required ||', 'true ||'],
  'a create that reuses a row': [
    'writes',
    'write/flush/fill.ts',
    'wrap(instance, true).isManaged()',
    'false',
    'write/flush/verify-flush.ts',
    "? change !== 'create'",
    '? false',
  ],
  'filters for writes': ['writes', 'access/orm-filters.ts', 'if (!isCondition(where) ||', 'if (true ||'],
  'a row that authorises itself': ['writes', 'read/sources/written-rows.ts', 'hiddenLinks.size === 0 ||', 'true ||'],
  'checks from the far side': ['writes', 'write/validate/validate-links.ts', 'of newLinks)', 'of [])'],
  "an embeddable's change of class": [
    'writes',
    'write/authorize/members.ts',
    'if (!row.isNew) members',
    'if (false) members',
  ],
  'the writable list': ['writes', 'access/policy.ts', "action !== 'read' && unlisted", 'false'],
};

export function changesOf(name) {
  const [, ...columns] = MUTANTS[name];
  return columns.flatMap((file, at) =>
    at % 3 === 0 ? { file: `libs/engine/src/${file}`, text: columns[at + 1], replacement: columns[at + 2] } : [],
  );
}
