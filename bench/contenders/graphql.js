import { createApp, listen } from '../app/app.js';

/** PostGraphile's documents, in FatCoach's names. */
const QUERIES = {
  row: `query ($id: Int!) {
    result: product(rowId: $id) { id: rowId name price category { id: rowId name } }
  }`,
  tree: `query ($id: Int!) {
    result: customer(rowId: $id) { id: rowId name sales { id: rowId status total lines { id: rowId quantity price } } }
  }`,
  list: `query ($shelf: Int!, $weight: Int!) {
    result: productList(where: { shelf: { eq: $shelf }, weight: { gte: $weight } }) { id: rowId name price weight }
  }`,
};

export async function serve(setup) {
  const context = (request) => ({ region: request.body.variables.region });
  const { app } = await createApp({ ...setup, options: { graphql: true, context } });
  return { url: await listen(app, '/fc/graphql'), body: { query: QUERIES[setup.request] }, argsKey: 'variables' };
}
