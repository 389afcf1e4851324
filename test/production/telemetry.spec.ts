import { afterAll, beforeAll, beforeEach, describe, expect, it } from '@jest/globals';
import { context, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { useApp } from '../support/index.js';
import { ledgerSetup } from './ledger.js';

describe('OpenTelemetry', () => {
  const exporter = new InMemorySpanExporter();
  const spanNames = () => exporter.getFinishedSpans().map(({ name }) => name);
  const app = useApp(ledgerSetup());

  beforeAll(() => {
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
  });
  beforeEach(() => exporter.reset());
  afterAll(() => {
    trace.disable();
    context.disable();
  });

  it('has a span for each stage, in one trace', async () => {
    await app.query('Account { name }');
    expect(new Set(spanNames())).toEqual(
      new Set(['fatcoach.request', 'fatcoach.parse', 'fatcoach.check', 'fatcoach.compile', 'fatcoach.sql']),
    );
    expect(new Set(exporter.getFinishedSpans().map((span) => span.spanContext().traceId)).size).toBe(1);
  });

  it('marks a failure with its code', async () => {
    await app.fails.query('Account { nmae }');
    expect(exporter.getFinishedSpans().find(({ name }) => name === 'fatcoach.request')).toMatchObject({
      status: { code: SpanStatusCode.ERROR },
      attributes: { 'error.type': 'UNKNOWN_NAME' },
    });
  });

  it('records no value, whether an argument or a literal, in success or failure', async () => {
    const args = { value: 'secret' };
    await app.query('Account | name == ?value or name == "secret too" | { name }', args);
    await app.create('Account { name: ?value } returning { name }', args);
    await app.fails.query('Account | balance == ?value | { name }', args);

    expect(spanNames()).toContain('fatcoach.write');
    const recorded = exporter
      .getFinishedSpans()
      .map(({ name, attributes, events, status }) => [name, attributes, events, status]);
    expect(JSON.stringify(recorded)).not.toContain('secret');
  });
});
