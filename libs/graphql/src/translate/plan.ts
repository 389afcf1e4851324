import type { Args, JsonResult, RequestSource } from '#engine';
import { limitExceeded } from '#language';
import { Arguments } from '../document/arguments.js';
import { Introspection } from '../document/introspect.js';
import { Steps } from '../document/limits.js';
import type { Operation } from '../document/prepare.js';
import type { Variables } from '../document/variables.js';
import { type RootStatement, translateRoot } from './statement.js';
import { type Binding, type SelectedField, Translation } from './translation.js';
import { asItIs } from './writers.js';

/** An operation as a request to the engine, for any variables of one shape. It holds none of their values. */
export class Plan {
  /** Absent where the operation only introspects. */
  readonly source?: RequestSource;
  /** The key in the response of each statement. */
  readonly keys: readonly string[];
  /** About the nodes of its tree. */
  readonly size: number;
  private readonly roots: readonly (SelectedField & Partial<RootStatement>)[];
  private readonly constants: Args;
  private readonly bindings: readonly Binding[];

  constructor(
    private readonly operation: Operation,
    variables: Variables,
  ) {
    const translation = new Translation(operation, variables);
    const fields = translation.fieldsOf(operation.root, [operation.definition]);
    this.keys = fields.filter((field) => !isMeta(field)).map(({ key }) => key);
    if (this.keys.length > operation.limits.statements) throw limitExceeded('statements', operation.limits);
    this.roots = fields.map((field) => (isMeta(field) ? field : { ...field, ...translateRoot(translation, field) }));

    const statements = this.roots.flatMap(({ statement }) => statement ?? []);
    const [first, second] = statements;
    this.source = first && { route: second ? 'run' : first.kind, tree: { statements, fragments: [] } };
    this.constants = translation.constants;
    this.bindings = [...translation.bindings.values()];
    this.size = translation.size;
    translation.end();
  }

  argsFor(variables: Variables): Args {
    const args: Record<string, unknown> = { ...this.constants };
    const reader = new Arguments(this.operation.limits, variables);
    for (const { field, parameters } of this.bindings) {
      const given = reader.of(field.definition, field.nodes[0]);
      for (const [name, pick] of parameters) args[name] = pick(given);
    }
    return args;
  }

  /** The JSON text of `data`. The database's own text is passed on unparsed where it can be. */
  dataFor(variables: Variables, result?: JsonResult): string {
    const { operation, keys } = this;
    let introspection: Introspection | undefined;
    let index = 0;
    const textOf = (root: (typeof this.roots)[number]): string => {
      if (root.name === '__typename') return `"${operation.root.name}"`;
      if (!root.statement || !result) {
        introspection ??= new Introspection({ operation, variables, steps: new Steps(operation.limits) });
        return introspection.answer(root);
      }
      if (keys.length > 1) return (root.write ?? asItIs)((result.data as unknown[])[index++]);
      return root.write ? root.write(result.data) : result.text;
    };
    let [text, size] = ['', 0];
    for (const root of this.roots) {
      const value = textOf(root);
      if (root.write && (size += value.length) > operation.limits.resultBytes)
        throw limitExceeded('resultBytes', operation.limits);
      text += `${text ? ',' : ''}"${root.key}":${value}`;
    }
    return `{${text}}`;
  }
}

function isMeta({ name }: SelectedField): boolean {
  return name.startsWith('__');
}
