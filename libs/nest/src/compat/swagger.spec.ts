import { expect, it } from '@jest/globals';
import { applyDecorators, Controller, Post } from '@nestjs/common';
import * as swagger from '@nestjs/swagger';
import { createNestApp } from './nest-app.fixture.js';
import { ApiExcludeController, ApiOperation, ApiParameters, ApiResponses, ApiTags } from './swagger.js';

async function pathsOf(onClass: ClassDecorator, ...onHandler: MethodDecorator[]): Promise<object> {
  @onClass
  @Controller()
  class Sample {
    @applyDecorators(Post(':name'), ...onHandler)
    route(): void {}
  }
  const app = await createNestApp({ controllers: [Sample] });
  return swagger.SwaggerModule.createDocument(app, new swagger.DocumentBuilder().build()).paths;
}

it("gives the same document as the package's own decorators", async () => {
  const schema = { type: 'string' } as const;
  const ours = await pathsOf(
    ApiTags('tag'),
    ApiOperation({ summary: 'Summary' }),
    ApiParameters([
      { in: 'path', name: 'name', required: true, schema },
      { in: 'header', name: 'Key', required: false, schema },
      { in: 'body', required: true, type: String, schema },
    ]),
    ApiResponses({ 200: { description: 'OK', schema }, default: { description: 'Error', schema } }),
  );
  const theirs = await pathsOf(
    swagger.ApiTags('tag'),
    swagger.ApiOperation({ summary: 'Summary' }),
    swagger.ApiParam({ name: 'name', schema }),
    swagger.ApiHeader({ name: 'Key', required: false, schema }),
    swagger.ApiBody({ schema }),
    swagger.ApiResponse({ status: 200, description: 'OK', schema }),
    swagger.ApiResponse({ status: 'default', description: 'Error', schema }),
  );
  expect(ours).toHaveProperty(['/{name}', 'post', 'summary'], 'Summary');
  expect(ours).toEqual(theirs);
});

it('leaves an excluded controller out', async () => {
  expect(await pathsOf(ApiExcludeController())).toEqual({});
});
