/** The part of class-validator that is used. It is an optional peer, so its own types may not be there. */
interface ClassValidator {
  getMetadataStorage(): {
    getTargetValidationMetadatas(target: object, schema: string, always: boolean, strict: boolean): readonly unknown[];
  };
  validate(
    subject: object,
    options: object,
  ): Promise<readonly { readonly property: string; readonly constraints?: Readonly<Record<string, string>> }[]>;
}

/** Gives the complaints about `values`, each under the name of its property. */
export type Validator = (values: Readonly<Record<string, unknown>>) => Promise<(readonly [string, string])[]>;

/** Where class-validator keeps its decorators. Without it the app has none, and the package is never loaded. */
const STORAGE = 'classValidatorMetadataStorage';

/** A name in a variable is left alone by bundlers. */
const PACKAGE = 'class-validator';

const validators = new WeakMap<object, Promise<Validator | undefined>>();

/** Runs the class's decorators, or is absent where it has none. */
export function validatorFor(target: object): Promise<Validator | undefined> | undefined {
  if (!(STORAGE in globalThis)) return undefined;
  if (!validators.has(target)) validators.set(target, load(target));
  return validators.get(target);
}

async function load(target: object): Promise<Validator | undefined> {
  const library = (await import(PACKAGE)) as ClassValidator;
  if (library.getMetadataStorage().getTargetValidationMetadatas(target, '', false, false).length === 0)
    return undefined;
  return async (values) => {
    // It finds decorators through `constructor`. A real instance would run the entity's own code.
    const subject = Object.assign(Object.create({ constructor: target }) as object, values);
    const errors = await library.validate(subject, { skipUndefinedProperties: true, forbidUnknownValues: false });
    return errors
      .filter(({ property }) => Object.hasOwn(values, property))
      .flatMap(({ property, constraints = {} }) => Object.values(constraints).map((text) => [property, text] as const));
  };
}
