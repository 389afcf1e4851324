import { type CheckedStatement, type Models, shapesOf } from '#checker';
import { type CheckedText, isRight } from '../check-text.js';
import type { Schema } from '../input/schema.js';
import type { FoundText, Text } from '../input/source.js';
import { operationName } from '../operations.js';
import { entityProperties, rowDataProperties } from './entities.js';
import { SchemaTypes } from './json-schema.js';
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

/** A module that fills in the interfaces of `fatcoach/client`, and exports the shared fragments. */
export function typesFile(texts: readonly CheckedText[], fragments: ReadonlyMap<string, Text>, schema: Schema): string {
  const schemaTypes = new SchemaTypes(schema.models.read);
  const interfaces = Object.entries(INTERFACES).flatMap(([route, name]) => {
    const own = new Map(texts.filter(({ found }) => found.route === route).map((text) => [keyOf(text), text]));
    const served = route === 'operation' ? schema.operations.filter((each) => !own.has(each)) : [];
    const properties = [
      ...served.map((each) => servedOperation(each, schema, schemaTypes)),
      ...[...own].map(([key, text]): Property => ({ name: key, type: signature(text, schema.models) })),
    ];
    properties.sort((a, b) => (a.name < b.name ? -1 : 1));
    return properties.length > 0 ? [declaration(name, properties, '  ')] : [];
  });
  const body = [...interfaces, declaration('Entities', entityProperties(schema.models), '  ')].join('\n');
  const imports = ['SortKey', 'Where'].filter((name) => body.includes(`${name}<"`));
  return [
    BANNER,
    `import type { ${imports.join(', ')} } from 'fatcoach/client';\n`,
    ...[...fragments].map(([name, { code }]) => `export const ${name} = ${literal(code)};\n`),
    `export ${declaration(ROW_DATA, rowDataProperties(schema.models))}`,
    ...schemaTypes.declarations,
    `declare module 'fatcoach/client' {\n${body}}\n`,
  ].join('\n');
}

/** An operation that only the app has the source of. */
function servedOperation(name: string, { signatures }: Schema, types: SchemaTypes): Property {
  const known = Object.hasOwn(signatures, name) ? signatures[name] : undefined;
  const args = known?.args ? types.typeOf(known.args, name, 'args') : 'Record<string, unknown>';
  // An app that gives no signatures has operations in text only, and those give lists.
  const result = known ? types.typeOf(known.result ?? {}, name, 'result') : 'unknown[]';
  return { name, description: known?.description, type: multilineObject({ args, result }) };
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
