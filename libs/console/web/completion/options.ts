import type { Completion } from '@codemirror/autocomplete';
import { CALLABLE, definitionOf, type Member, type Model } from '#checker';
import { describeType } from '../explorer/describe.js';
import { spell } from '../editor/spell.js';
import type { Scope } from './scope.js';

/** The caller's own names come before the language's words. */
const OWN = 50;

export function keywordOptions(words: readonly string[]): Completion[] {
  return words.map((label) => ({ label, detail: 'keyword' }));
}

export function entityOptions(model: Model): Completion[] {
  return [...model.entities.values()].map(({ name, role, description }) => ({
    label: name,
    apply: spell(name),
    detail: role,
    info: description,
  }));
}

export function readableOptions(scope: Scope | undefined): Completion[] {
  if (!scope) return [];
  const identity = scope.entity?.key ? ['@id', '@gid', '@type', ...(scope.hasDepth ? ['@depth'] : [])] : [];
  return [...memberOptions(scope, () => true), ...identity.map((label) => ({ label, boost: -OWN }))];
}

export function writableOptions(scope: Scope | undefined): Completion[] {
  if (!scope) return [];
  const identity = scope.entity?.key ? [{ label: '@id', boost: -OWN }] : [];
  return [...memberOptions(scope, (member) => member.input, ': '), ...identity];
}

export function functionOptions(model: Model): Completion[] {
  const apps = [...model.functions.values()].map(({ name, args }) => ({
    label: name,
    detail: `(${args.map(({ kind }) => kind).join(', ')})`,
  }));
  // An app's function hides a built-in one of the same name.
  const offered = [...CALLABLE].filter(([key, name]) => !definitionOf(name).onlyInRules && !model.functions.has(key));
  const builtIn = offered.map(([, label]) => {
    const { usage, help } = definitionOf(label);
    return { label, detail: `(${usage})`, info: help };
  });
  return [...builtIn, ...apps];
}

export function keyOptions(keys: Iterable<string>): Completion[] {
  return Array.from(keys, (label) => ({ label, detail: 'key', boost: OWN + 1 }));
}

export function enumOptions(member: Member | undefined, quote = '"'): Completion[] {
  if (member?.kind !== 'field') return [];
  const type = member.type.kind === 'array' ? member.type.item : member.type;
  if (type.kind !== 'enum') return [];
  return type.members.map((value) => ({ label: quoted(value, quote), detail: member.name, boost: OWN + 1 }));
}

function quoted(value: string | number, quote: string): string {
  const json = JSON.stringify(value);
  return quote === '"' || typeof value === 'number' ? json : `'${json.slice(1, -1).replaceAll("'", "\\'")}'`;
}

function memberOptions({ members }: Scope, wanted: (member: Member) => boolean, suffix = ''): Completion[] {
  return [...members]
    .filter(([, member]) => wanted(member))
    .map(([name, member]) => ({
      label: name,
      apply: spell(name) + suffix,
      detail: describeType(member),
      info: member.description,
      boost: name.startsWith('@') ? -OWN : OWN,
    }));
}
