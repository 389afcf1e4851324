import type { Entity } from '#checker';
import { faultView } from '../results/fault.js';
import type { Fault } from '../session/http.js';
import type { Schema } from '../session/requests.js';
import { html, notice } from '../ui/dom.js';
import { diagram } from './diagram.js';
import { entityCard } from './entity-card.js';

const LEGEND = ['master', 'detail', 'island', 'owned', 'linked'];

/** The caller's model as a diagram of islands, above the members of the entity in focus. */
export class Explorer {
  readonly element = html('div', { class: 'explorer' }, notice('Reading the schema…'));

  constructor(private readonly onChoose: (entity: Entity) => void) {}

  show({ model, document }: Schema): void {
    if (model.entities.size === 0) return this.element.replaceChildren(notice('No entity is open to this caller.'));
    const card = html(
      'div',
      { class: 'card', tabindex: 0 },
      notice('Choose an entity to see its fields and start a query.'),
    );
    const onFocus = (entity: Entity): void =>
      card.replaceChildren(...entityCard(entity, document.all[entity.name]?.may));
    this.element.replaceChildren(
      html('ul', { class: 'legend' }, ...LEGEND.map((name) => html('li', { class: name }, name))),
      html('div', { class: 'canvas' }, diagram(model, { onFocus, onChoose: this.onChoose })),
      card,
    );
  }

  showFault(fault: Fault): void {
    const advice = 'The schema could not be read, so there is no model and no completion. Check the headers.';
    this.element.replaceChildren(faultView(fault), notice(advice));
  }
}
