import { once } from 'node:events';
import { createServer } from 'node:http';
import { postgraphile } from 'postgraphile';
import { makePgService } from 'postgraphile/adaptors/pg';
import { grafserv } from 'postgraphile/grafserv/node';
import { PostGraphileAmberPreset } from 'postgraphile/presets/amber';
import { addPgTableCondition } from 'postgraphile/utils';
import { POOL } from '../app/pool.js';

const QUERIES = {
  row: `query ($id: Int!) {
    result: productByRowId(rowId: $id) { id: rowId name price category: categoryByCategoryId { id: rowId name } }
  }`,
  tree: `query ($id: Int!) {
    result: customerByRowId(rowId: $id) {
      id: rowId name
      sales: salesByCustomerIdList { id: rowId status total lines: saleLinesBySaleIdList { id: rowId quantity price } }
    }
  }`,
  list: `query ($shelf: Int!, $weight: Int!) {
    result: allProductsList(condition: { shelf: $shelf, minWeight: $weight }) { id: rowId name price weight }
  }`,
};

const minWeight = addPgTableCondition(
  { schemaName: 'public', tableName: 'product' },
  'minWeight',
  (build) => ({ type: build.graphql.GraphQLInt }),
  (value, { sql, sqlTableAlias, sqlValueWithCodec, build }) =>
    sql`${sqlTableAlias}.weight >= ${sqlValueWithCodec(value, build.dataplanPg.TYPES.int)}`,
);

/** On bare node:http, with plain lists instead of connections. It caches plans and prepares statements by itself. */
export async function serve({ url, request }) {
  const instance = postgraphile({
    extends: [PostGraphileAmberPreset],
    plugins: [minWeight],
    pgServices: [makePgService({ connectionString: url, poolConfig: POOL, pubsub: false })],
    schema: { defaultBehavior: '+list -connection' },
    grafserv: { graphiql: false },
  });
  const server = createServer();
  await instance.createServ(grafserv).addTo(server);
  await instance.getSchema();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `http://127.0.0.1:${server.address().port}/graphql`;
  return { url: address, body: { query: QUERIES[request] }, argsKey: 'variables' };
}
