import { type AppFunction, CALLABLE, definitionOf } from '#checker';
import type { Draft } from './draft.js';
import { UnsupportedMapping } from './model-error.js';
import { namedType, type TypeName } from './types/type-names.js';

type FunctionSql = (...args: string[]) => string;

/** One of the app's SQL functions, as clients and rules can call it. */
export interface FunctionDefinition {
  readonly args: readonly TypeName[];
  readonly returns: TypeName;
  /** Given the SQL of each argument, in which values are already bound; or text that has `$1`, `$2` for them. */
  readonly sql: FunctionSql | string;
}

export function buildFunctions(
  draft: Draft,
  definitions: Readonly<Record<string, FunctionDefinition>>,
): Map<AppFunction, FunctionSql> {
  const functions = new Map<AppFunction, FunctionSql>();
  for (const [name, definition] of Object.entries(definitions)) {
    draft.attempt(`functions.${name}`, true, () => {
      if (!/^[A-Za-z_]\w*$/.test(name))
        throw new UnsupportedMapping('a name takes letters, digits and "_". Rename it.');
      const builtIn = CALLABLE.get(name.toLowerCase());
      if (builtIn && !definitionOf(builtIn).overridable)
        throw new UnsupportedMapping('the language has this function. Rename it.');
      if ([...functions.keys()].some((other) => other.name.toLowerCase() === name.toLowerCase())) {
        throw new UnsupportedMapping(
          'another function has this name, and letter case does not tell them apart. Rename it.',
        );
      }
      if (!Array.isArray(definition.args)) throw new UnsupportedMapping('"args" must be a list of type names.');
      const signature = { name, args: definition.args.map(namedType), returns: namedType(definition.returns) };
      functions.set(signature, sqlOf(definition));
    });
  }
  return functions;
}

function sqlOf({ args, sql }: FunctionDefinition): FunctionSql {
  if (typeof sql === 'function') return sql;
  if (typeof sql !== 'string')
    throw new UnsupportedMapping('"sql" must be a function of the arguments, or text with $1, $2.');
  for (const [placeholder, position] of sql.matchAll(/\$(\d+)/g)) {
    if (!args[Number(position) - 1])
      throw new UnsupportedMapping(`its "sql" has ${placeholder}, for which "args" has no type.`);
  }
  return (...operands) => sql.replace(/\$(\d+)/g, (_, position) => operands[Number(position) - 1] as string);
}
