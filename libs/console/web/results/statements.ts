import { html } from '../ui/dom.js';

/** One view for each statement, with headings where there are several. */
export function statementSections(views: readonly HTMLElement[]): HTMLElement[] {
  return views.map((view, index) => {
    const heading = views.length > 1 ? html('h2', {}, `Statement ${index + 1}`) : undefined;
    return html('section', {}, heading, view);
  });
}
