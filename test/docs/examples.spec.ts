import { expect, it } from '@jest/globals';
import { DEMO, withPeople, type Person } from '../demo/demo-app.js';
import { useApp } from '../support/index.js';
import { expectAnswersOf } from './guide.js';
import { codeBlocks, PAGES } from './markdown.js';

const demo = withPeople(useApp(DEMO));

/** An example may start with `// args: {json}`, `// as: visitor|customer|admin` and `// error: CODE`. */
const directive = (code: string, name: string) => new RegExp(`^ *// ${name}: (.+)$`, 'm').exec(code)?.[1];

const examples = PAGES.flatMap(codeBlocks).filter(({ language }) => language === 'fc');

it("the README's curl commands give the answers that it shows", () => expectAnswersOf('README.md', demo.url));

it.each(examples.map(({ place, text }) => [place, text]))('the example at %s runs on the demo', async (_, code) => {
  const person = (directive(code, 'as') ?? 'admin') as Person;
  const args: unknown = JSON.parse(directive(code, 'args') ?? '{}');
  const errorCode = directive(code, 'error');

  const { body } = await demo[person].post('run', { code, args });
  if (body.result && /\b(create|update|delete|upsert) [A-Z]/.test(code)) await demo.reset();

  expect(body).toEqual(errorCode ? expect.objectContaining({ errorCode }) : { result: expect.any(Array) });
});
