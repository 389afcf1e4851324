import type { Entity } from '#checker';
import { faultView } from '../results/fault.js';
import type { Fault } from '../session/http.js';
import type { Schema, SchemaState } from '../session/schema-loader.js';
import { button, html, notice } from '../ui/dom.js';
import { diagram } from './diagram.js';
import { entityCard } from './entity-card.js';

const LEGEND = {
  master: 'stands alone',
  detail: 'belongs to one owner',
  island: 'a master with all its details',
  owned: 'written and deleted with its owner',
  linked: 'only referred to, and written separately',
};

interface ExplorerEvents {
  readonly onChoose: (entity: Entity) => void;
  readonly onRetry: () => void;
}

/** The caller's model as a diagram of islands, above the members of the entity in focus. */
export class Explorer {
  readonly element = html('div', { class: 'explorer' });

  constructor(private readonly events: ExplorerEvents) {}

  show({ schema, fault }: SchemaState): void {
    if (schema) this.element.replaceChildren(...this.modelView(schema));
    else this.element.replaceChildren(...(fault ? this.faultView(fault) : [notice('Reading the schema…')]));
  }

  private modelView({ model, document }: Schema): HTMLElement[] {
    if (model.entities.size === 0) return [notice('No entity is open to this caller.')];
    const card = html(
      'section',
      { class: 'card', tabindex: 0, 'aria-label': 'Fields' },
      notice('Choose an entity to see its fields and start a query. Arrow keys move between them; Tab comes here.'),
    );
    const onFocus = (entity: Entity): void => {
      card.ariaLabel = `Fields of ${entity.name}`;
      card.replaceChildren(...entityCard(entity, document.all[entity.name]?.may));
      card.scrollTo(0, 0);
    };
    const canvas = html('div', { class: 'canvas' }, diagram(model, { onFocus, onChoose: this.events.onChoose }));
    return [legend(), canvas, card];
  }

  private faultView(fault: Fault): HTMLElement[] {
    const advice = 'The schema could not be read, so there is no model and no completion. Check the headers. ';
    return [faultView(fault), notice(advice, button({ class: 'link' }, this.events.onRetry, 'Read it again'))];
  }
}

function legend(): HTMLElement {
  const items = Object.entries(LEGEND).map(([term, meaning]) =>
    html('li', { class: term }, html('span', {}, html('b', {}, term), ` ${meaning}`)),
  );
  return html('ul', { class: 'legend', 'aria-label': 'Legend' }, ...items);
}
