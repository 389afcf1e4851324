import type { GraphQLField, GraphQLInputField, GraphQLNamedType } from 'graphql';
import type { syntax } from '#language';

/** What an output field stands for. `name` is the language's: that of a member or, on a root field, of an entity. */
export interface FieldRole {
  readonly kind: 'value' | 'row' | 'node' | 'list' | 'connection' | 'aggregate' | syntax.Write['kind'];
  readonly name: string;
}

/** What an input field stands for. */
export type InputRole =
  /** A member, an aggregate or an operator, by its name in the language. */
  | { readonly kind: 'key' | 'measure' | 'operation'; readonly name: string }
  /** The fields of a subclass. */
  | { readonly kind: 'subclass'; readonly name: string }
  /** The whole new content of a collection. */
  | { readonly kind: 'replace' };

export type Field = GraphQLField<unknown, unknown>;

export function standsFor(kind: FieldRole['kind'], name: string): { role: FieldRole } {
  return { role: { kind, name } };
}

export function roleOf({ extensions }: Field): FieldRole {
  return extensions.role as FieldRole;
}

/** Undefined for the placeholder of a type without fields. */
export function inputRoleOf({ extensions }: GraphQLInputField): InputRole | undefined {
  return extensions.role as InputRole | undefined;
}

/** Marks an input type whose values become syntax. Those of any other type become one bound argument. */
export const IN_TREE = { inTree: true } as const;

export function isInTree({ extensions }: GraphQLNamedType): boolean {
  return extensions.inTree === true;
}
