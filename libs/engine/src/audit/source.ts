/** A function, or data that may hold some, as one line that changes when it does. */
export function sourceOf(value: unknown): string {
  if (typeof value === 'string') return value.replace(/\s+/g, ' ').trim();
  if (typeof value === 'function') return withoutCompilerTraits(sourceOf(String(value)));
  return JSON.stringify(value, (_, each: unknown) => {
    if (typeof each === 'function') return sourceOf(each);
    return typeof each === 'bigint' || each instanceof RegExp ? String(each) : each;
  });
}

/** The sources of those that are set. */
export function sourcesOf(values: Readonly<Record<string, unknown>>): Record<string, string> {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return Object.fromEntries(given.map(([name, value]) => [name, sourceOf(value)]));
}

/** Compilers differ in spaces, and in CommonJS's `(0, module_1.name)` for an import. */
function withoutCompilerTraits(source: string): string {
  return source
    .replace(/\(0, \w+\.(\w+)\)/g, '$1')
    .replace(/\brule `/g, 'rule`')
    .replace(/ ?=> ?/g, ' => ');
}
