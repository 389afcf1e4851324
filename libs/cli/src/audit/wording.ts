import type { Allowed, ExposedOperation, ExposedProperty, Requirement } from '#engine';

/** `subject` is the entity or property that is being described, whose own rules need no source. */
export function describeAllowed(allowed: Allowed, subject?: string, withSource = false): string {
  if (typeof allowed === 'boolean') return allowed ? 'everyone' : 'nobody';
  const parts = allowed.map((each) => describeRequirement(each, subject, withSource, allowed.length > 1));
  return parts.join(' and ');
}

function describeRequirement(
  each: Requirement,
  subject: string | undefined,
  withSource: boolean,
  isPart: boolean,
): string {
  if ('anyOf' in each) {
    const cases = Object.entries(each.anyOf).map(
      ([name, allowed]) => `${name}: ${describeAllowed(allowed, subject, withSource)}`,
    );
    return isPart ? `(${cases.join('; or ')})` : cases.join('; or ');
  }
  const rule = 'condition' in each ? each.condition.replace(/\s*\n\s*/g, ' ') : describeFunction(each, withSource);
  const sources = [each.from !== subject && each.from, each.default && 'by default'].filter(Boolean);
  const text = isPart && /\sor\s|=>/i.test(rule) ? `(${rule})` : rule;
  return sources.length > 0 ? `${text} [${sources.join(', ')}]` : text;
}

function describeFunction(rule: { readonly function: string; readonly name?: string }, withSource: boolean): string {
  if (!rule.name) return rule.function;
  return withSource ? `${rule.name} = ${rule.function}` : `${rule.name}()`;
}

export function describeOperation({ access, writes, text }: ExposedOperation): string {
  return `${describeAllowed(access)}: ${text ?? `code that ${writes ? 'may write' : 'only reads'}`}`;
}

/** What clients can do with a property, whatever its rules ask of them. */
export function useOf({ read, create, update }: ExposedProperty): string {
  const write = create && update ? 'writable' : create ? 'set once' : update ? 'update only' : undefined;
  if (!read) return write ? `${write}, not readable` : 'closed';
  return write ?? 'read only';
}

/** Its rules that ask something. */
export function rulesOf({ read, create, update }: ExposedProperty, subject: string): string[] {
  const [reading, creating, updating] = [read, create, update].map((allowed) =>
    typeof allowed === 'boolean' ? undefined : describeAllowed(allowed, subject),
  );
  const writing = creating === updating ? { write: creating } : { create: creating, update: updating };
  const rules = Object.entries({ read: reading, ...writing }).filter(([, rule]) => rule !== undefined);
  return rules.map(([action, rule]) => `${action} if ${rule}`);
}
