import { type GraphQLInputType, type GraphQLObjectType, Kind, type ValueNode } from 'graphql';
import { FcError, type Limits, type Span, type syntax } from '#language';
import { Arguments, variablesIn } from '../document/arguments.js';
import { type Collecting, collectFields, type Selected } from '../document/collect-fields.js';
import { Steps } from '../document/limits.js';
import type { Operation } from '../document/prepare.js';
import { NO_VARIABLES, type Values, type Variables } from '../document/variables.js';
import type { Field } from '../schema/roles.js';
import type { Writer } from './writers.js';

/** A selected field with its definition. `__typename` has none. */
export interface SelectedField extends Selected {
  readonly definition: Field;
  readonly span: Span;
}

/** What the engine is asked for some rows. Without `write`, its answer is already GraphQL's. */
export interface Reading {
  readonly clauses: syntax.Clauses;
  readonly items: readonly syntax.Item[];
  readonly write?: Writer;
}

/** The parameters that one field's arguments fill. */
export interface Binding {
  readonly field: SelectedField;
  readonly parameters: [name: string, pick: (args: Values) => unknown][];
}

/** The state of one translation. What it builds may depend on the variables' shape, and on none of their values. */
export class Translation implements Collecting {
  readonly steps: Steps;
  readonly limits: Limits;
  /** The arguments that the document spells out. */
  readonly constants: Record<string, unknown> = {};
  readonly bindings = new Map<SelectedField, Binding>();
  private readonly args = new Map<SelectedField, Values>();
  private reader: Arguments;
  private parameters = 0;
  /** The fields that it has met. */
  size = 0;

  constructor(
    readonly operation: Operation,
    public variables: Variables,
  ) {
    this.limits = operation.limits;
    this.steps = new Steps(operation.limits);
    this.reader = new Arguments(operation.limits, variables);
  }

  /** Drops the request's values, since a writer's closure may keep the translation. */
  end(): void {
    this.variables = NO_VARIABLES;
    this.reader = new Arguments(this.limits, NO_VARIABLES);
    this.args.clear();
  }

  fieldsOf(type: GraphQLObjectType, parents: Parameters<typeof collectFields>[2]): SelectedField[] {
    const selected = collectFields(this, type, parents);
    this.size += selected.length;
    return selected.map((each) => {
      const { start = 0, end = 0 } = each.nodes[0].loc ?? {};
      return { ...each, definition: type.getFields()[each.name] as Field, span: { start, end } };
    });
  }

  argumentsOf(field: SelectedField): Values {
    if (!this.args.has(field)) this.args.set(field, this.reader.of(field.definition, field.nodes[0]));
    return this.args.get(field) as Values;
  }

  /** Whether the argument is there, and is not null. */
  has(field: SelectedField, name: string): boolean {
    return (this.argumentsOf(field)[name] ?? null) !== null;
  }

  /** A parameter for the argument `name`, or for what `pick` makes of it. */
  parameter(field: SelectedField, name: string, pick = (value: unknown): unknown => value): syntax.Parameter {
    const parameter = `${name}${++this.parameters}`;
    const node = argumentNode(field, name);
    if (node && variablesIn(node).length > 0) {
      const binding = this.bindings.get(field) ?? { field, parameters: [] };
      this.bindings.set(field, binding);
      binding.parameters.push([parameter, (args) => pick(args[name])]);
    } else {
      this.constants[parameter] = pick(this.argumentsOf(field)[name]);
    }
    this.size++;
    return { kind: 'parameter', name: parameter, span: spanOf(field, name) };
  }

  /** A literal stays one, since the database plans better for a limit that it can see. */
  count(field: SelectedField, name: string): syntax.Count | undefined {
    if (!this.has(field, name)) return undefined;
    const node = argumentNode(field, name);
    if (node?.kind !== Kind.INT) return this.parameter(field, name);
    return { kind: 'number', text: node.value, span: spanOf(field, name) };
  }
}

export function typeOfArgument({ definition }: SelectedField, name: string): GraphQLInputType {
  return definition.args.find((each) => each.name === name)?.type as GraphQLInputType;
}

export function invalidArgument(field: SelectedField, name: string, message: string, hint?: string): FcError {
  return new FcError('INVALID_VALUE', message, { span: spanOf(field, name), hint });
}

export function spanOf(field: SelectedField, name: string): Span {
  const { start, end } = argumentNode(field, name)?.loc ?? field.span;
  return { start, end };
}

export function argumentNode({ nodes }: SelectedField, name: string): ValueNode | undefined {
  return nodes[0].arguments?.find((each) => each.name.value === name)?.value;
}
