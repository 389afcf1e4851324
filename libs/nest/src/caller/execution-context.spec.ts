import { expect, it } from '@jest/globals';
import type { ExecutionContext } from '@nestjs/common';
import { ExecutionContextHost } from '@nestjs/core/helpers/execution-context-host.js';
import { HttpExecutionContext } from './execution-context.js';

function readAll(context: ExecutionContext): unknown[][] {
  const http = context.switchToHttp();
  const answers = [
    [context.getType(), context.getClass(), context.getHandler(), context.getArgs(), context.getArgByIndex(1)],
    [http.getRequest(), http.getResponse(), http.getNext()],
  ];
  const rpc = context.switchToRpc();
  answers.push([rpc.getData(), rpc.getContext()]);
  const ws = context.switchToWs();
  return [...answers, [ws.getClient(), ws.getData(), ws.getPattern()]];
}

it("answers as Nest's own context does", () => {
  const args = ['request', 'response'];
  const ours = new HttpExecutionContext(args, Date, Date.now);
  expect(readAll(ours)).toEqual(readAll(new ExecutionContextHost(args, Date, Date.now)));
});
