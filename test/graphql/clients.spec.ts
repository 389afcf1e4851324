import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';
import { printSchema } from 'graphql';
import { afterTest, type Json, useApp } from '../support/index.js';
import { ANN, headersOf, library } from './library.js';
import { data, schemaOf } from './requests.js';

const app = useApp(library({ resetEach: true }));

it('Apollo Client queries, mutates and updates its normalised cache', async () => {
  // Jest cannot load it together with `graphql`, which one of its dependencies requires.
  const { ApolloClient, CombinedGraphQLErrors, gql, HttpLink, InMemoryCache } = await import('@apollo/client');
  const link = new HttpLink({ uri: `${app.url}/fc/graphql`, headers: headersOf(ANN) });
  const client = new ApolloClient({ link, cache: new InMemoryCache() });
  const query = gql`
    {
      author(rowId: 2) {
        id
        books {
          id
          title
        }
        booksAggregate {
          count
        }
      }
    }
  `;
  const mutation = gql`
    mutation ($data: BookUpdateInput!) {
      updateBook(rowId: 2, data: $data) {
        id
        title
      }
    }
  `;
  const titles = ({ author }: Json) => author.books.map(({ title }: Json) => title);

  expect(titles((await client.query({ query })).data)).toEqual(['a', 'b']);
  await client.mutate({ mutation, variables: { data: { title: 'renamed' } } });
  expect(titles(client.readQuery({ query }))).toEqual(['renamed', 'b']);

  const refused: Json = await client.mutate({ mutation, variables: { data: { who: 'bob' } } }).catch((error) => error);
  expect([CombinedGraphQLErrors.is(refused), refused.errors[0].extensions.code]).toEqual([true, 'FORBIDDEN']);
});

it('the Relay compiler accepts a paginated, refetchable fragment, and its query runs', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'fatcoach-relay-'));
  afterTest(() => rmSync(folder, { recursive: true }));
  const fragment = `
    fragment Shelf_author on Author
      @refetchable(queryName: "ShelfPageQuery")
      @argumentDefinitions(count: { type: "Int", defaultValue: 1 }, cursor: { type: "String" }) {
      booksConnection(first: $count, after: $cursor, orderBy: [{ title: DESC }]) @connection(key: "Shelf_booksConnection") {
        edges { node { title } }
      }
    }`;
  const config = { src: '.', schema: 'schema.graphql', language: 'javascript', eagerEsModules: false };
  writeFileSync(join(folder, 'relay.config.json'), JSON.stringify(config));
  writeFileSync(join(folder, 'schema.graphql'), printSchema(await schemaOf(app.as(ANN))));
  writeFileSync(join(folder, 'Shelf.js'), `graphql\`${fragment}\`;`);
  const compiler = createRequire(import.meta.url)('relay-compiler') as string;
  await promisify(execFile)(compiler, [], { cwd: folder });

  const artifact = readFileSync(join(folder, '__generated__/ShelfPageQuery.graphql.js'), 'utf8');
  const query = JSON.parse(/"text": (".*")/.exec(artifact)![1]!);
  const { author } = await data(app.as(ANN), '{ author(rowId: 2) { id } }');
  const page = async (cursor?: string) => (await data(app.as(ANN), query, { ...author, cursor })).node.booksConnection;
  const first = await page();
  expect(first).toMatchObject({ edges: [{ node: { title: 'b' } }], pageInfo: { hasNextPage: true } });
  expect(await page(first.pageInfo.endCursor)).toMatchObject({
    edges: [{ node: { title: 'a' } }],
    pageInfo: { hasNextPage: false },
  });
});
