import { type FieldNode, getArgumentValues, Kind, type ValueNode, type VariableNode } from 'graphql';
import type { Limits } from '#language';
import type { Field } from '../schema/roles.js';
import { Steps } from './limits.js';
import type { Values, Variables } from './variables.js';

/** How often the largest variables may be used, whatever their size. */
const FREE_USES = 2;

/** Reads the arguments of one request's fields. Each use of a variable costs its whole size, so their sum is bounded. */
export class Arguments {
  private readonly sizes: ReadonlyMap<string, number>;
  private readonly characters: Steps;

  constructor(
    limits: Limits,
    private readonly variables: Variables,
  ) {
    this.sizes = new Map(
      Object.entries(variables.values).map(([name, value]) => [name, JSON.stringify(value ?? null).length]),
    );
    const total = [...this.sizes.values()].reduce((sum, size) => sum + size, 0);
    this.characters = new Steps(limits, FREE_USES * total);
  }

  of(definition: Field, node: FieldNode): Values {
    for (const { value } of node.arguments ?? []) {
      this.characters.take((value.loc?.end ?? 0) - (value.loc?.start ?? 0));
      for (const { name } of variablesIn(value)) this.characters.take(this.sizes.get(name.value) ?? 0);
    }
    return getArgumentValues(definition, node, this.variables.native);
  }
}

export function variablesIn(node: ValueNode): VariableNode[] {
  if (node.kind === Kind.LIST) return node.values.flatMap(variablesIn);
  if (node.kind === Kind.OBJECT) return node.fields.flatMap(({ value }) => variablesIn(value));
  return node.kind === Kind.VARIABLE ? [node] : [];
}
