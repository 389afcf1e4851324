import {
  type ASTNode,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  Kind,
  Lexer,
  type SelectionSetNode,
  type Source,
  TokenKind,
} from 'graphql';
import { DEFAULT_LIMITS, FcError, limitExceeded, type Limits } from '#language';

const OPENING: readonly TokenKind[] = [TokenKind.BRACE_L, TokenKind.BRACKET_L, TokenKind.PAREN_L];
const CLOSING: readonly TokenKind[] = [TokenKind.BRACE_R, TokenKind.BRACKET_R, TokenKind.PAREN_R];
const STEPS_PER_CHARACTER = 4;
const CHARACTERS_PER_STEP = 16;

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

/** Raised so far that the standard introspection query passes. */
export function forIntrospection(limits: Limits): Limits {
  return { ...limits, codeLength: Math.max(limits.codeLength, 4096), nesting: Math.max(limits.nesting, 32) };
}

/** Bounds a text before the parser recurses into it. */
export function boundText(source: Source, limits: Limits, shown = limits): void {
  if (source.body.length > limits.codeLength) throw limitExceeded('codeLength', shown);
  const lexer = new Lexer(source);
  for (let depth = 0; lexer.advance().kind !== TokenKind.EOF;) {
    depth += Number(OPENING.includes(lexer.token.kind)) - Number(CLOSING.includes(lexer.token.kind));
    if (depth > limits.nesting) throw limitExceeded('nesting', shown);
  }
}

export function boundValue(value: unknown, limits: Limits, depth = 0): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > limits.nesting) throw limitExceeded('nesting', limits);
  for (const inner of Object.values(value)) boundValue(inner, limits, depth + 1);
}

/** Counts the steps of a walk over a document whose fragments are written out. */
export class Steps {
  private left: number;

  constructor(limits: Limits, extra = 0) {
    this.left = Math.max(limits.codeLength, DEFAULT_LIMITS.codeLength) * STEPS_PER_CHARACTER + extra;
  }

  take(count: number): void {
    this.left -= count;
    if (this.left >= 0) return;
    throw new FcError('LIMIT_EXCEEDED', 'Written out in full, the document is too long (limits.codeLength).', {
      hint: 'Repeat fewer fragments, fields and variables, or raise the option limits.codeLength.',
    });
  }
}

/** Bounds the work of validation, which compares each pair of fragments in a selection, and of fields under one key. */
export function boundExpansion({ definitions }: DocumentNode, fragments: Fragments, limits: Limits): void {
  const steps = new Steps(limits);

  /** `around` are the fragments that are being written out. A cycle is left for validation to report. */
  function merge(selections: readonly Written[], depth: number): void {
    const byKey = new Map<string, { field: FieldNode; around: Written['around'] }[]>();
    const spread = new Set<string>();
    const gather = ({ selectionSet, around }: Written, level: number): void => {
      if (level > limits.nesting) throw limitExceeded('nesting', limits);
      for (const selection of selectionSet.selections) {
        steps.take(weightOf(selection.directives));
        if (selection.kind === Kind.FIELD) {
          const key = (selection.alias ?? selection.name).value;
          const same = byKey.get(key) ?? [];
          byKey.set(key, same);
          // Each fragment around it is validated by itself too.
          steps.take(
            same.push({ field: selection, around }) * (1 + weightOf(selection.arguments)) * (1 + level - depth),
          );
        } else if (selection.kind === Kind.INLINE_FRAGMENT) {
          gather({ selectionSet: selection.selectionSet, around }, level + 1);
        } else {
          const name = selection.name.value;
          const fragment = spread.has(name) || around.includes(name) ? undefined : fragments.get(name);
          steps.take(spread.add(name).size);
          if (fragment) gather({ selectionSet: fragment.selectionSet, around: [...around, name] }, level + 1);
        }
      }
    };
    for (const selection of selections) gather(selection, depth);
    for (const same of byKey.values()) {
      const inner = same.flatMap(({ field: { selectionSet }, around }) =>
        selectionSet ? { selectionSet, around } : [],
      );
      if (inner.length > 0) merge(inner, depth + 1);
    }
  }

  for (const definition of definitions) {
    const around = definition.kind === Kind.FRAGMENT_DEFINITION ? [definition.name.value] : [];
    if ('selectionSet' in definition) merge([{ selectionSet: definition.selectionSet, around }], 1);
  }
}

interface Written {
  readonly selectionSet: SelectionSetNode;
  readonly around: readonly string[];
}

/** Arguments are compared too, and they and directives are searched for variables. */
function weightOf(nodes: readonly ASTNode[] = []): number {
  return ((nodes.at(-1)?.loc?.end ?? 0) - (nodes[0]?.loc?.start ?? 0)) / CHARACTERS_PER_STEP;
}
