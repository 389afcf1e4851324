import type { syntax } from '#language';
import { roleOf } from '../schema/roles.js';
import { preconditionOf } from './clauses.js';
import { selectionOf } from './nodes.js';
import { dataOf } from './patch.js';
import { readRows } from './selection.js';
import { invalidArgument, type SelectedField, spanOf, type Translation } from './translation.js';
import type { Writer } from './writers.js';

export interface RootStatement {
  readonly statement: syntax.Statement;
  readonly write?: Writer;
}

/** A root field is one statement. */
export function translateRoot(translation: Translation, field: SelectedField): RootStatement {
  const { clauses, items, write } = readRows(translation, field);
  return { statement: statementOf(translation, field, clauses, selectionOf(items, field.span)), write };
}

function statementOf(
  translation: Translation,
  field: SelectedField,
  clauses: syntax.Clauses,
  selection: syntax.Selection,
): syntax.Statement {
  const { span } = field;
  const { kind, name } = roleOf(field.definition);
  const head = { entity: { text: name, span }, span };
  const query = { ...head, kind: 'query', clauses, selection } as const;
  const write = { ...head, returning: selection };
  const target = (by: syntax.Target['by'], argument: string): syntax.Target => {
    const value = translation.parameter(field, argument);
    return { by, value, span: value.span };
  };
  const row = () => ({ target: target('@id', 'rowId'), filter: preconditionOf(translation, field) });
  switch (kind) {
    case 'node':
      return { ...query, target: target('@gid', 'id') };
    case 'row':
      return { ...query, target: target('@id', 'rowId') };
    case 'create':
      return { ...write, kind, data: dataOf(translation, field) };
    case 'update':
      return { ...write, ...row(), kind, data: dataOf(translation, field) };
    case 'delete':
      return { ...write, ...row(), kind };
    case 'upsert':
      return { ...write, kind, by: keyOf(translation, field), data: dataOf(translation, field) };
    default:
      return query;
  }
}

function keyOf(translation: Translation, field: SelectedField): syntax.Name[] {
  const names = translation.argumentsOf(field).by as string[];
  if (names.length === 0) throw invalidArgument(field, 'by', '"by" must name the fields of a unique key.');
  return names.map((text) => ({ text, span: spanOf(field, 'by') }));
}
