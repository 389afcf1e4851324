import { chromium, type Browser, type Locator, type Page } from 'playwright-core';

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
}

/** The console in a fresh browser profile, driven as a person would drive it. */
export class ConsolePage {
  /** Uncaught errors, breaches of the content security policy, and requests to other origins. */
  readonly incidents: string[] = [];

  private constructor(readonly page: Page) {}

  static async open(browser: Browser, url: string): Promise<ConsolePage> {
    const page = await browser.newPage({ viewport: { width: 1360, height: 800 } });
    const opened = new ConsolePage(page);
    const report = (incident: string): number => opened.incidents.push(incident);
    page.on('pageerror', (error) => report(String(error)));
    page.on('console', (message) => {
      // The browser logs every refused request; tests assert on those themselves.
      if (message.type() === 'error' && !message.text().startsWith('Failed to load resource')) report(message.text());
    });
    page.on('request', (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) report(request.url());
    });
    await page.addInitScript("addEventListener('securitypolicyviolation', (e) => console.error(e.violatedDirective))");
    page.setDefaultTimeout(15_000);
    await page.goto(url);
    await page.locator('.diagram, .explorer .fault').waitFor();
    return opened;
  }

  editor(name: 'Code' | 'Arguments' | 'Headers'): Locator {
    return this.page.getByRole('textbox', { name });
  }

  panel(name: string): Locator {
    return this.page.getByRole('tabpanel', { name });
  }

  async openTab(name: string): Promise<Locator> {
    await this.page.getByRole('tab', { name }).click();
    return this.panel(name);
  }

  async write(text: string, editor: 'Code' | 'Arguments' | 'Headers' = 'Code'): Promise<void> {
    await this.editor(editor).press('ControlOrMeta+a');
    await this.page.keyboard.insertText(text);
  }

  /** Presses the key and waits for the outcome; gives the status line. */
  async run(key = 'F9'): Promise<string> {
    await this.page.keyboard.press(key);
    await this.page.getByRole('status').locator('b').waitFor();
    return this.page.getByRole('status').innerText();
  }

  async result(): Promise<unknown> {
    return JSON.parse(await (await this.openTab('JSON')).getByRole('textbox').innerText());
  }

  /** The name that the "Run as" menu shows. */
  caller(): Promise<string | null> {
    return this.page.getByLabel('Run as').locator('option:checked').textContent();
  }

  /** Keeps requests to the route from the server until `release`. `held` resolves when the first is made. */
  async hold(route: string): Promise<{ held: Promise<unknown>; release: () => Promise<void> }> {
    const [held, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
    await this.page.route(`**/${route}`, async (request) => {
      held.resolve();
      await released.promise;
      await request.continue();
    });
    const release = async (): Promise<void> => {
      released.resolve();
      await this.page.unrouteAll({ behavior: 'wait' });
    };
    return { held: held.promise, release };
  }

  async runAs(user: string): Promise<void> {
    await this.page.getByLabel('Run as').selectOption(user);
  }
}
