import type { Entity, EntityDocument, Member } from '#checker';
import { html } from '../ui/dom.js';
import { describeType } from './describe.js';
import { membersOf } from './islands.js';

const ACTIONS = ['create', 'update', 'delete'] as const;

type Permissions = NonNullable<EntityDocument['may']>;

export function entityCard(entity: Entity, may?: Permissions): HTMLElement[] {
  const kind = entity.parent ? `detail of ${entity.parent.target.name}` : entity.role;
  const rows = membersOf(entity).map((member) =>
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, member.name),
      html('td', {}, html('code', { class: 'tok-typeName' }, describeType(member))),
      html('td', {}, ...traitsOf(entity, member).map((trait) => html('span', { class: `tag ${trait}` }, trait))),
      html('td', {}, member.description),
    ),
  );
  return [
    html('h2', {}, entity.name, html('small', {}, kind), html('small', {}, entity.description)),
    ...(may ? [permissionList(may)] : []),
    html('table', {}, html('tbody', {}, ...rows)),
  ];
}

function permissionList(may: Permissions): HTMLElement {
  const items = ACTIONS.map((action) => {
    const answer = may[action] === 'some' ? 'some rows' : may[action] ? 'yes' : 'no';
    return html('li', { class: may[action] ? 'tag allowed' : 'tag' }, `${action}: ${answer}`);
  });
  return html('ul', { class: 'may', 'aria-label': 'What this caller may do' }, ...items);
}

function traitsOf(entity: Entity, member: Member): string[] {
  const unique = entity.uniqueKeys.some((key) => key.length === 1 && key[0] === member);
  return [
    member.kind === 'relation' && member.role,
    member.primary ? 'key' : unique && 'unique',
    !member.input && 'read-only',
  ].filter((trait) => trait !== false);
}
