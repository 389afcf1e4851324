import type { ConsoleOptions } from '../src/options.js';
import { exampleList } from './library/examples.js';
import { html, sendButton } from './ui/dom.js';
import { split } from './ui/split.js';
import { Tabs } from './ui/tabs.js';
import { themeButton } from './ui/theme.js';
import type { Workbench } from './workbench.js';

/** Where each part stands on the page. */
export function frame(workbench: Workbench, { examples = [] }: ConsoleOptions): HTMLElement[] {
  const list = exampleList(examples, (example) => workbench.openExample(example));
  const library = new Tabs('Library', [
    ...(examples.length > 0 ? [{ name: 'Examples', content: list }] : []),
    { name: 'History', content: workbench.history.element },
  ]);
  const inputs = new Tabs('Inputs', [
    { name: 'Arguments', content: workbench.args.dom },
    { name: 'Headers', content: workbench.caller.editor.dom },
  ]);
  const request = split(
    { direction: 'column', label: 'Editor height', percent: 70 },
    codePane(workbench),
    inputs.element,
  );
  const panes = split({ direction: 'row', label: 'Editor width', percent: 48 }, request, workbench.output.element);
  return [
    html('header', {}, html('h1', {}, document.title), workbench.caller.menu.element, themeButton()),
    html('aside', {}, library.element),
    html('main', {}, panes),
  ];
}

function codePane(workbench: Workbench): HTMLElement {
  const run = sendButton(
    { class: 'primary', 'aria-keyshortcuts': 'F9 Control+Enter Meta+Enter' },
    () => void workbench.run(),
    'Run',
    html('kbd', { 'aria-hidden': 'true' }, 'F9'),
  );
  const bar = html(
    'div',
    { class: 'bar' },
    html('small', {}, 'Ctrl+Space completes'),
    workbench.downloads.element,
    html('div', { class: 'actions' }, workbench.live.element, workbench.dryRunButton, run),
  );
  return html(
    'section',
    { class: 'pane titled', 'aria-label': 'Request' },
    bar,
    workbench.code.view.dom,
    workbench.code.problem,
  );
}
