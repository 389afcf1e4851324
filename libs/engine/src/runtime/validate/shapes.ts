import { didYouMean, type Issue } from '#language';

/** Lists what is wrong with a piece of JSON. */
export type Shape = (value: unknown, path: string) => Issue[];

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function pathTo(path: string, key: string): string {
  return path ? `${path}.${key}` : key;
}

export function issueIf(wrong: unknown, path: string, message: string): Issue[] {
  return wrong ? [{ path, message }] : [];
}

export function must(be: string, test: (value: unknown) => boolean): Shape {
  return (value, path) => issueIf(!test(value), path, `must be ${be}`);
}

export function matching(pattern: RegExp, be: string): Shape {
  return must(be, (value) => typeof value === 'string' && pattern.test(value));
}

export function oneOf(choices: readonly string[]): Shape {
  return must(`one of ${choices.join(', ')}`, (value) => choices.includes(value as string));
}

export function between(min: number, max: number): Shape {
  const test = (value: unknown): boolean => Number.isInteger(value) && Number(value) >= min && Number(value) <= max;
  return must(`a whole number from ${min} to ${max}`, test);
}

export const flag = must('true or false', (value) => typeof value === 'boolean');
export const text = must('text', (value) => typeof value === 'string');

export function listOf(item: Shape): Shape {
  return (value, path) =>
    Array.isArray(value)
      ? Array.from(value).flatMap((each, index) => item(each, `${path}[${index}]`))
      : [{ path, message: 'must be a list' }];
}

/** At least one item, and none twice. */
export function setOf(item: Shape): Shape {
  return (value, path) => {
    const wrong = Array.isArray(value) && (value.length === 0 || new Set(value).size < value.length);
    return [...listOf(item)(value, path), ...issueIf(wrong, path, 'must have at least one item, and none twice')];
  };
}

type Shapes = Readonly<Record<string, Shape>>;

/** An unknown key is a fault, since a misspelt `access` would leave a field open. */
export function objectOf(required: Shapes, optional: Shapes): Shape {
  const shapes = new Map(Object.entries({ ...required, ...optional }));
  return (value, path) => {
    if (!isRecord(value)) return [{ path, message: 'must be an object' }];
    const given = Object.keys(value).filter((key) => value[key] !== undefined);
    return [...new Set([...Object.keys(required), ...given])].flatMap((key) => {
      const at = pathTo(path, key);
      const shape = shapes.get(key);
      if (shape) return shape(value[key], at);
      const hint = didYouMean(key, shapes.keys()) ?? `Use ${[...shapes.keys()].join(', ')}.`;
      return [{ path: at, message: `is not a setting here. ${hint}` }];
    });
  };
}
