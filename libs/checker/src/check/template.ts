import type { syntax } from '#language';
import type { InputReference } from './environment.js';
import { invalidQuery } from './errors.js';
import { literalValue } from './literal.js';
import { referenceTo } from './typing/operand.js';

/** JSON in the text with inputs inside it, as in `{ size: ?n }`. It is put together for each request, as one input. */
export function templateOf(node: syntax.Expression): InputReference {
  const holes: InputReference[] = [];
  const fill = filling(node, holes);
  const { source, name } = holes.find((hole) => hole.source === 'argument') ?? (holes[0] as InputReference);
  return { source, name, span: node.span, template: { holes, fill } };
}

type Fill = (values: readonly unknown[]) => unknown;

function filling(node: syntax.Expression, holes: InputReference[]): Fill {
  switch (node.kind) {
    case 'parameter':
    case 'context': {
      const index = holes.push(referenceTo(node)) - 1;
      return (values) => values[index];
    }
    case 'list': {
      const items = node.items.map((item) => filling(item, holes));
      return (values) => items.map((item) => item(values));
    }
    case 'map': {
      const entries = node.entries.map(({ key, value }) => [key.text, filling(value, holes)] as const);
      return (values) => Object.fromEntries(entries.map(([key, value]) => [key, value(values)]));
    }
    default: {
      const value = literalValue(node);
      if (value !== undefined) return () => value;
      throw invalidQuery(
        'JSON in the text holds only literals and arguments.',
        node.span,
        'To compare with a field, use a path into the JSON, as in specs.color == name.',
      );
    }
  }
}
