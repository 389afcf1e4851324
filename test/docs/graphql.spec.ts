import { expect, it } from '@jest/globals';
import { validateSchema } from 'graphql';
import { DEMO, withPeople } from '../demo/demo-app.js';
import { ask, schemaOf } from '../graphql/requests.js';
import { useApp } from '../support/index.js';
import { codeBlocks, PAGES } from './markdown.js';

const demo = withPeople(useApp(DEMO));

const examples = PAGES.flatMap(codeBlocks).filter(({ language }) => language === 'graphql');

it.each(examples.map(({ place, text }) => [place, text]))('the document at %s runs on the demo', async (_, query) => {
  expect(await ask(demo.admin, query)).toEqual({ data: expect.any(Object) });
});

it("the README's first query gives the same in GraphQL", async () => {
  const blocks = codeBlocks('README.md');
  const first = (language: string) => blocks.find((block) => block.language === language)!.text;
  const { result } = JSON.parse(first('json'), (key, value: unknown) => (key === '@id' ? undefined : value));
  await demo.reset();
  expect(await ask(demo.visitor, first('graphql'))).toEqual({ data: { productList: result } });
});

it.each(['visitor', 'customer', 'admin'] as const)("the demo's schema for the %s is valid", async (person) => {
  expect(validateSchema(await schemaOf(demo[person]))).toEqual([]);
});
