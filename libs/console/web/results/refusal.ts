import type { Refusal } from '#language';
import { type Child, html } from '../ui/dom.js';

const PHASES = { before: 'before anything was written', after: 'after the write, which was undone' };
const REFUSERS = { guard: 'a guard', filter: 'an ORM filter' };

/** What was refused, and by which rule. */
export function refusalView(refusal: Refusal): HTMLElement {
  const { entity, action, property, operation, rule, phase, missing, by } = refusal;
  const subject = operation ?? [entity, property].filter(Boolean).join('.');
  const facts: Record<string, Child> = {
    Refused: code(`${action} ${subject}`.trim()),
    By: by && REFUSERS[by],
    Rule: rule === false ? 'closed to this caller' : rule && code(rule.trim()),
    Tested: action === 'read' || action === 'call' ? undefined : PHASES[phase],
    'The context lacks': missing.length > 0 ? code(missing.map((name) => `$${name}`).join(', ')) : undefined,
  };
  const rows = Object.entries(facts).filter(([, value]) => value);
  return html(
    'dl',
    { class: 'refusal' },
    ...rows.flatMap(([term, value]) => [html('dt', {}, term), html('dd', {}, value)]),
  );
}

function code(text: string): HTMLElement {
  return html('code', {}, text);
}
