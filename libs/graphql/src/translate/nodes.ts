import type { Span, syntax } from '#language';

export function pathOf(names: readonly string[], span: Span): syntax.Path {
  return { kind: 'path', up: 0, steps: names.map((text) => ({ text, span })), span };
}

export function callOf(name: string, args: readonly syntax.Expression[], span: Span): syntax.Call {
  return { kind: 'call', name: { text: name, span }, args, builtIn: true, span };
}

export function selectionOf(items: readonly syntax.Item[], span: Span): syntax.Selection {
  return { items, exact: true, span };
}

/** An alias is a bound value in SQL, so an item has one only where it needs it. */
export function aliasFor(key: string, name: string | undefined, span: Span): syntax.Name | undefined {
  return key === name ? undefined : { text: key, span };
}

export function valueItem(key: string, value: syntax.Expression): syntax.ValueItem {
  const { span } = value;
  const name = value.kind === 'path' ? value.steps[0]?.text : undefined;
  return { kind: 'value', alias: aliasFor(key, name, span), value, span };
}
