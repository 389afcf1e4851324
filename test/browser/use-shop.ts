import { ModelsController } from '../../apps/demo/src/models/models.controller.js';
import { DEMO, withPeople } from '../demo/demo-app.js';
import { useApp } from '../support/index.js';
import type { ConsolePage } from './console-page.js';
import { useConsole } from './use-console.js';

/** The demo inside the test's process, where it starts sooner, with its console opened for each test. */
export function useShop(onOpen: (ui: ConsolePage) => void): ReturnType<typeof withPeople> {
  const shop = withPeople(useApp({ ...DEMO, controllers: [ModelsController] }));
  useConsole(() => `${shop.url}/fc/console`, onOpen);
  return shop;
}
