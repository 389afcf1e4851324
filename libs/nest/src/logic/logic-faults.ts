import { type Engine, isMaxAge } from '#engine';
import { didYouMean } from '#language';
import type { FcOptions } from '../fc.options.js';
import { type Heard, LISTENS, OPERATION, type OperationMark } from './decorators.js';
import { type MarkedProvider, methodsOf, toTarget } from './marked-providers.js';

/** One registration of the module. */
export interface Instance {
  readonly engine: Engine;
  readonly options: FcOptions;
}

const isSchema = (value: unknown): boolean => '~standard' in Object(value);

const OPTIONS: Readonly<Record<string, readonly [be: string, test: (value: unknown) => boolean]>> = {
  input: ['a Standard Schema', isSchema],
  output: ['a Standard Schema', isSchema],
  access: ['a boolean or a function of the context', (value) => ['boolean', 'function'].includes(typeof value)],
  readOnly: ['a boolean', (value) => typeof value === 'boolean'],
  description: ['a string', (value) => typeof value === 'string'],
  maxAge: ['a whole number of seconds', isMaxAge],
  contextName: ['a string', (value) => typeof value === 'string'],
};

/** An operation that names no registration belongs to the one without a name, or to the only one. */
export function serves({ options }: OperationMark, contextName: string | undefined, instances: number): boolean {
  return options?.contextName === contextName || (options?.contextName === undefined && instances === 1);
}

/** The mistakes in the marks of the app's providers, each with its place. */
export function logicFaults(providers: readonly MarkedProvider[], instances: readonly Instance[]): string[] {
  const taken = new Map(
    instances.map(({ options }) => [
      options,
      new Map(Object.keys(options.operations ?? {}).map((name) => [name, 'the option "operations"'])),
    ]),
  );
  const nameFaults = (mark: OperationMark, provider: string): string[] => {
    const instance = instances.find(({ options }) => serves(mark, options.contextName, instances.length));
    const names = instance && taken.get(instance.options);
    if (!names) return ['no FcModule serves it. Give it the "contextName" of one.'];
    const rival = names.get(mark.name);
    names.set(mark.name, provider);
    return rival ? [`${rival} has an operation named "${mark.name}" too. Rename one of them.`] : [];
  };

  return providers.flatMap((provider) => {
    const { name, [LISTENS]: listens, [OPERATION]: operations = [] } = provider.type;
    const faults = [
      ...(listens && methodsOf(provider).length === 0
        ? ['a listener needs a method beforeWrite, afterWrite or afterCommit.']
        : []),
      ...(listens ?? []).flat().flatMap((heard) => targetFaults(heard, instances)),
      ...(operations.length > 0 && !provider.has('run') ? ['an operation needs a method run.'] : []),
      ...operations.flatMap((mark) => [...optionFaults(mark), ...nameFaults(mark, name)]),
    ];
    return faults.map((fault) => `${name}: ${fault}`);
  });
}

function targetFaults(heard: Heard, instances: readonly Instance[]): string[] {
  const target = toTarget(heard);
  if (typeof target !== 'string' && typeof target !== 'function')
    return [`@WriteListener takes a master, but got ${String(target)}. Is there a circular import?`];
  const entities = instances.flatMap(({ engine }) => engine.entitiesMeantBy(target));
  const mayBeDefinedLater =
    typeof target === 'string' && entities.length === 0 && instances.some(({ engine }) => engine.models);
  if (mayBeDefinedLater || entities.some(({ role }) => role === 'master')) return [];
  const name = typeof target === 'string' ? target : target.name;
  const advice = entities.some(({ role }) => role === 'detail')
    ? 'Name its master, whose listeners get the changes of its details too.'
    : 'Mark it, or name another.';
  return [`it listens to ${name}, which is no @Master. ${advice}`];
}

function optionFaults({ name, options }: OperationMark): string[] {
  if (typeof name !== 'string' || name === '') return ['@Operation takes a name first.'];
  if (typeof options !== 'object' || options === null) return ['@Operation takes an object of options after its name.'];
  if (options.maxAge !== undefined && !options.readOnly) return ['an operation with "maxAge" must be "readOnly".'];
  return Object.entries(options).flatMap(([key, value]) => {
    const [be, test] = (Object.hasOwn(OPTIONS, key) && OPTIONS[key]) || [];
    if (!test) return `@Operation has no option "${key}". ${didYouMean(key, Object.keys(OPTIONS)) ?? ''}`.trim();
    // A schema that had not loaded yet would let everything through.
    const isLeftOut = value === undefined && test !== isSchema;
    return isLeftOut || test(value) ? [] : `the "${key}" of its operation must be ${be}.`;
  });
}
