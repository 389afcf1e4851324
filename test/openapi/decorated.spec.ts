import { expect, it } from '@jest/globals';
import { type CanActivate, type ExecutionContext, UseGuards } from '@nestjs/common';
import { ApiBearerAuth, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { FcController } from 'fatcoach';
import { useApp } from '../support/index.js';
import { ANN, library } from './model.js';

class SignedIn implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    return 'x-context' in context.switchToHttp().getRequest().headers;
  }
}

// These last for the whole file.
UseGuards(SignedIn)(FcController);
ApiBearerAuth()(FcController);

const app = useApp(library({ openapi: true, mcp: true }));

it('a guard on FcController stands before the routes of REST and MCP too', async () => {
  const ping = { jsonrpc: '2.0', id: 1, method: 'ping' };
  for (const [caller, status] of [
    [app, 403],
    [app.as(ANN), 200],
  ] as const) {
    await caller.get('op/cached').expect(status);
    await caller.get('openapi.json').expect(status);
    await caller.post('mcp', ping).accept('application/json, text/event-stream').expect(status);
  }
});

it("Swagger's decorators on FcController reach each operation", () => {
  const { paths } = SwaggerModule.createDocument(app.nest, new DocumentBuilder().build());
  expect(paths['/fc/op/cached']?.get?.security).toEqual([{ bearer: [] }]);
});
