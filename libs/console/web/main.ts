import type { ConsoleOptions } from '../src/options.js';
import { frame } from './frame.js';
import { Workbench } from './workbench.js';

const options = JSON.parse(document.getElementById('options')?.textContent ?? '{}') as ConsoleOptions;
document.title = options.title ?? document.title;

const workbench = new Workbench(options);
document.body.append(...frame(workbench, options));

// Captured on the way down, or an editor would take Ctrl+Enter for a new line.
addEventListener(
  'keydown',
  (event) => {
    if (event.key !== 'F9' && !(event.key === 'Enter' && (event.ctrlKey || event.metaKey))) return;
    event.preventDefault();
    event.stopPropagation();
    if (!event.repeat) void (event.key === 'F9' && event.shiftKey ? workbench.dryRun() : workbench.run());
  },
  { capture: true },
);

workbench.start();
