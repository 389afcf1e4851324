import { SpanStatusCode, trace, type Attributes, type ProxyTracerProvider, type Span } from '@opentelemetry/api';
import { FcError } from '#language';

/**
 * Runs `work`, which may be async, in an OpenTelemetry span. Without a registered provider it only calls `work`.
 * The attributes must hold no argument values.
 */
export function traced<T>(name: string, attributes: Attributes, work: () => T): T {
  // The API always answers with a proxy, which has a delegate only once the app has registered a provider.
  const tracer = (trace.getTracerProvider() as ProxyTracerProvider).getDelegateTracer('fatcoach');
  if (!tracer) return work();

  return tracer.startActiveSpan(name, { attributes }, (span) => {
    try {
      const result = work();
      if (result instanceof Promise) {
        result.then(
          () => span.end(),
          (error: unknown) => endInFailure(span, error),
        );
      } else {
        span.end();
      }
      return result;
    } catch (error) {
      endInFailure(span, error);
      throw error;
    }
  });
}

/** Messages may quote values, so only the kind of failure is recorded. */
function endInFailure(span: Span, error: unknown): void {
  const kind = error instanceof FcError ? error.code : error instanceof Error ? error.name : '_OTHER';
  span.setAttribute('error.type', kind).setStatus({ code: SpanStatusCode.ERROR }).end();
}
