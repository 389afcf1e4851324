import { expect, it } from '@jest/globals';
import {
  getNamedType,
  graphql,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  isInterfaceType,
  isObjectType,
  validateSchema,
} from 'graphql';
import { data, schemaOf } from '../graphql/requests.js';
import { randomWorld } from './rows.js';
import { load } from './storage.js';
import { forModels } from './with-model.js';

const isRow = (type: GraphQLNamedType): boolean => 'getInterfaces' in type && type.getInterfaces().length > 0;

/** Selects every field, and follows `depth` relations. */
function everything(schema: GraphQLSchema, type: GraphQLNamedType, depth: number): string {
  if (isInterfaceType(type)) {
    const classes = schema.getPossibleTypes(type).map((each) => `... on ${each} ${everything(schema, each, depth)}`);
    return `{ __typename ${classes.join(' ')} }`;
  }
  if (!isObjectType(type)) return '';
  const select = ({ name, type: wrapped, args }: GraphQLField<unknown, unknown>): string => {
    const inner = getNamedType(wrapped);
    const isRelation = isRow(type) && (isRow(inner) || args.length > 0);
    if ((isRelation && depth === 0) || name === 'nodes') return '';
    // Subclasses may give one name two types.
    return `${type}_${name}: ${name} ${everything(schema, inner, depth - Number(isRelation))}`;
  };
  return `{ __typename ${Object.values(type.getFields()).map(select).join(' ')} }`;
}

it("on generated models, GraphQL's answers have the types and the nulls that its schema promises", async () => {
  let rows = 0;
  const check: Parameters<typeof forModels>[2] = async (served, dice) => {
    await load(served, randomWorld(dice, served.model));
    const schema = await schemaOf(served.app);
    expect(validateSchema(schema)).toEqual([]);
    for (const { name, type } of Object.values(schema.getQueryType()!.getFields())) {
      if (!name.endsWith('List')) continue;
      const source = `{ ${name} ${everything(schema, getNamedType(type), 1)} }`;
      const answer = await data(served.app, source);
      // graphql's own executor reads our answer, and refuses any value that its type does not allow.
      const checked = await graphql({
        schema,
        source,
        rootValue: answer,
        fieldResolver: (row, _, __, { path }) => row[path.key],
      });
      expect(JSON.stringify(checked)).toBe(JSON.stringify({ data: answer }));
      rows += answer[name].length;
    }
  };
  await forModels(3, true, check, { graphql: true });
  expect(rows).toBeGreaterThan(0);
});
