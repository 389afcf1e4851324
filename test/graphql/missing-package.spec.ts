import { expect, it, jest } from '@jest/globals';
import { startApp } from '../support/index.js';
import { library } from './library.js';

jest.unstable_mockModule('graphql', () => {
  throw new Error("Cannot find package 'graphql'");
});

it('without the package graphql, only an app that turns the option on is stopped', async () => {
  const app = await startApp(library({ options: { graphql: false } }));
  expect(await app.query('Tag { code }')).toHaveLength(2);
  await expect(startApp(library())).rejects.toThrow('npm install graphql');
});
