import type { Location } from '#language';
import type { Fault } from '../session/http.js';
import { button, html } from '../ui/dom.js';
import { refusalView } from './refusal.js';

export function faultView(fault: Fault, goTo?: (location: Location) => void): HTMLElement {
  const { errorCode, message, hint, location, statement, issues = [], refusal } = fault;
  const faults = issues.map((issue) => html('li', {}, html('code', {}, issue.path), ` ${issue.message}`));
  return html(
    'div',
    { class: 'fault', role: 'alert' },
    errorCode && html('code', { class: 'error-code' }, errorCode),
    statement === undefined ? undefined : html('span', {}, `Statement ${statement + 1} failed:`),
    html('strong', {}, message),
    hint && html('span', {}, hint),
    faults.length > 0 ? html('ul', {}, ...faults) : undefined,
    refusal && refusalView(refusal),
    location &&
      goTo &&
      button({ class: 'link' }, () => goTo(location), `Line ${location.line}, column ${location.column}`),
  );
}
