import type {
  EntityDocument,
  FieldDocument,
  MemberDocument,
  RelationDocument,
  SchemaDocument,
  TypeDocument,
} from '#checker';
import { didYouMean, FcError } from '#language';

const LEGEND = 'A type with ? may be null. [T] is a list. An owned row is a part of its owner.';
const WRITE_LEGEND = 'A create needs the members with !. Those with (fixed) cannot be written.';

/** The model, or one entity of it, in few words. How to write is told only to an agent that can. */
export function modelText({ all, functions }: SchemaDocument, name: string | undefined, writes: boolean): string {
  if (name !== undefined && !Object.hasOwn(all, name)) {
    const hint = didYouMean(name, Object.keys(all)) ?? 'Leave "entity" out to list them all.';
    throw new FcError('UNKNOWN_NAME', 'There is no such entity.', { hint });
  }
  const entities = Object.values(all).filter((entity) => name === undefined || entity.name === name);
  const calls = functions.map(
    (each) => `${each.name}(${each.args.map(typeText).join(', ')}): ${typeText(each.returns)}`,
  );
  return [
    writes ? `${LEGEND} ${WRITE_LEGEND}` : LEGEND,
    ...entities.flatMap((entity) => entityLines(entity, writes)),
    ...(name === undefined && calls.length > 0 ? [`Functions: ${calls.join(', ')}`] : []),
  ].join('\n');
}

function entityLines(entity: EntityDocument, writes: boolean): string[] {
  const { name, base, id, description } = entity;
  const actions = Object.entries(entity.may ?? {}).flatMap(([action, may]) => (writes && may ? action : []));
  const marked = (member: MemberDocument, text: string, isList = false): string =>
    `${nameText(member.name)}: ${text}${actions.length > 0 ? writeMark(member, isList) : ''}`;
  const fields = Object.values(entity.fields);
  const [refs, cols] = [Object.values(entity.refs), Object.values(entity.cols)];
  const lists = {
    fields: [...(id ? [`@id: ${typeText(id)}`] : []), ...fields.map((field) => marked(field, fieldText(field)))],
    relations: [
      ...refs.map((ref) => marked(ref, `${targetText(ref)}${nullMark(ref)}`)),
      ...cols.map((col) => marked(col, `[${targetText(col)}]`, true)),
    ],
    unique: entity.uniqueKeys
      .filter((key) => key.some((each) => !entity.fields[each]?.primary))
      .map((key) => key.join(' + ')),
    may: actions,
  };
  const described = [...fields, ...refs, ...cols].filter((member) => member.description);
  return [
    `${nameText(name)}${base ? ` extends ${nameText(base)}` : ''}${description ? ` // ${oneLine(description)}` : ''}`,
    ...Object.entries(lists).flatMap(([label, items]) => (items.length > 0 ? `  ${label}: ${items.join(', ')}` : [])),
    ...described.map((member) => `  // ${nameText(member.name)}: ${oneLine(member.description ?? '')}`),
  ];
}

function targetText({ type, ref }: RelationDocument): string {
  return `${type === 'owned' ? 'owned ' : ''}${nameText(ref)}`;
}

function fieldText(field: FieldDocument): string {
  return `${field.serializer ? 'any' : typeText(field.valueType)}${nullMark(field)}`;
}

function nullMark({ nullable, masked }: MemberDocument): string {
  return nullable || masked ? '?' : '';
}

function writeMark({ input, optional }: MemberDocument, isList: boolean): string {
  if (!input) return ' (fixed)';
  return optional || isList ? '' : '!';
}

function typeText(type: TypeDocument): string {
  switch (type.kind) {
    case 'enum':
      return `(${type.members.map((member) => JSON.stringify(member)).join('|')})`;
    case 'array':
      return `[${typeText(type.item)}]`;
    case 'tuple':
      return `[${type.items.map(typeText).join(', ')}]`;
    case 'embeddable':
      return `{ ${Object.values(type.fields)
        .map((field) => `${nameText(field.name)}: ${fieldText(field)}`)
        .join(', ')} }`;
    default:
      return type.kind;
  }
}

function nameText(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : `\`${name}\``;
}

function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ');
}
