import { type CheckedStatement, type Models, shapesOf } from '#checker';
import { type CheckedText, isRight } from '../check-text.js';
import type { Schema } from '../input/schema.js';
import type { FoundText } from '../input/source.js';
import { operationName } from '../operations.js';
import { entityProperties, rowDataProperties } from './entities.js';
import { ROW_DATA, typeOf } from './shapes.js';
import { BANNER, declaration, literal, multilineObject, type Property, type Ts } from './syntax.js';

const INTERFACES: Record<FoundText['route'], string> = {
  query: 'QueryTexts',
  create: 'CreateTexts',
  update: 'UpdateTexts',
  delete: 'DeleteTexts',
  upsert: 'UpsertTexts',
  run: 'RunTexts',
  operation: 'Operations',
};

/** The schema names the app's operations, and does not show their texts. */
const UNSEEN_OPERATION = multilineObject({ args: 'Record<string, unknown>', result: 'unknown[]' });

/** A module that fills in the interfaces of `fatcoach/client`. */
export function typesFile(texts: readonly CheckedText[], schema: Schema): string {
  const interfaces = Object.entries(INTERFACES).flatMap(([route, name]) => {
    const unseen = route === 'operation' ? schema.operations.map((each) => [each, UNSEEN_OPERATION] as const) : [];
    const own = texts
      .filter(({ found }) => found.route === route)
      .map((text) => [keyOf(text), signature(text, schema.models)] as const);
    const properties = [...new Map([...unseen, ...own])].map(([key, type]): Property => ({ name: key, type }));
    properties.sort((a, b) => (a.name < b.name ? -1 : 1));
    return properties.length > 0 ? [declaration(name, properties, '  ')] : [];
  });
  const body = [...interfaces, declaration('Entities', entityProperties(schema.models), '  ')].join('\n');
  const imports = ['SortKey', 'Where'].filter((name) => body.includes(`${name}<"`));
  return [
    BANNER,
    `import type { ${imports.join(', ')} } from 'fatcoach/client';\n`,
    `export ${declaration(ROW_DATA, rowDataProperties(schema.models))}`,
    `declare module 'fatcoach/client' {\n${body}}\n`,
  ].join('\n');
}

function keyOf({ found }: CheckedText): string {
  return found.route === 'operation' ? operationName(found) : found.code;
}

function signature(text: CheckedText, models: Models): Ts {
  if (!isRight(text)) {
    const { message, hint } = text.problem;
    return multilineObject({ error: literal(hint ? `${message} ${hint}` : message) });
  }
  const shapes = shapesOf(text, models);
  const args = typeOf(shapes.args);
  const results = shapes.results.map(typeOf).join(', ');
  const isScript = text.found.route === 'run' || text.found.route === 'operation';
  if (isScript) return multilineObject({ args, result: `[${results}]` });
  const data = text.statements.map(rowsArgument)[0];
  return multilineObject({ args, result: results, ...(data && { data: literal(data) }) });
}

/** The argument that decides whether the result is one row or a list. */
function rowsArgument(checked: CheckedStatement): string | undefined {
  if (checked.kind !== 'write' || checked.write.shape !== 'argument') return undefined;
  return checked.write.slots[0]?.parameter.name;
}
