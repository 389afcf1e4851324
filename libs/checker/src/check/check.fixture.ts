import { Checker, type Environment, type Read } from '../index.js';
import { DEFAULT_LIMITS, FcError, type Limits, parseScript, type syntax } from '#language';
import { zoo } from './zoo.fixture.js';

export interface Setup {
  readonly args?: Record<string, unknown>;
  readonly limits?: Partial<Limits>;
  readonly audience?: Environment['audience'];
}

export interface Checked {
  readonly reads: readonly Read[];
  readonly read: Read;
  readonly checker: Checker;
  /** What the tree would be cached by. */
  readonly shapes: readonly string[];
}

/** A checker for a caller who may read neither `Vault` nor `salary`. */
export function checkerFor(setup: Setup, fragments: syntax.Script['fragments'] = [], shapes: string[] = []): Checker {
  const { args, audience = 'client' } = setup;
  const peek: NonNullable<Environment['inputs']>['peek'] = ({ name, path = [] }, shapeOf) => {
    const value = path.reduce((inner, key) => (inner as Record<string, unknown>)[key], args?.[name]);
    shapes.push(shapeOf(value));
    return value;
  };
  return new Checker({
    model: zoo,
    limits: { ...DEFAULT_LIMITS, ...setup.limits },
    audience,
    view: { entity: ({ name }) => name !== 'Vault', member: ({ name }) => name !== 'salary' },
    fragments,
    inputs: args && { peek },
  });
}

export function check(code: string, setup: Setup = {}): Checked {
  const { statements, fragments } = parseScript(code, { limits: DEFAULT_LIMITS, defaultVerb: 'query' });
  const shapes: string[] = [];
  const checker = checkerFor(setup, fragments, shapes);
  const { reads } = checker.query(statements[0] as syntax.Query);
  return { reads, read: reads[0] as Read, checker, shapes };
}

/** A refusal as one line: its code, the text that it points at, its message and its hint. */
export function refusal(code: string, setup: Setup = {}): string {
  try {
    check(code, setup);
  } catch (error) {
    if (!(error instanceof FcError) || !error.span) throw error;
    return `${error.code} <${code.slice(error.span.start, error.span.end)}> ${error.message} ${error.hint ?? ''}`.trim();
  }
  throw new Error(`"${code}" was accepted.`);
}
