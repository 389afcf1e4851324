declare const brand: unique symbol;

/** SQL text. A plain string is not one, so a value can get into a statement only as a bound parameter. */
export type Sql = string & { readonly [brand]: true };

export function sql(strings: TemplateStringsArray, ...parts: readonly (Sql | number)[]): Sql {
  let text = strings[0] ?? '';
  for (const [index, part] of parts.entries()) text += `${part}${strings[index + 1]}`;
  return text as Sql;
}

/** For text that comes from the model or the app's own code, and never from a request. */
export function trusted(text: string): Sql {
  return text as Sql;
}

export function join(parts: readonly Sql[], separator: ', ' | ' ' | ' and ' | ' or ' | ' union all ' = ', '): Sql {
  return parts.join(separator) as Sql;
}

/** One column as it is, several as a row. */
export function row(columns: readonly Sql[]): Sql {
  return columns.length === 1 ? join(columns) : sql`(${join(columns)})`;
}

export const NULL = sql`null`;
