import { type Attributes, type Span, SpanStatusCode, trace } from '@opentelemetry/api';
import { FcError } from '#language';

/**
 * Runs `work`, which may be async, in an OpenTelemetry span. Without a registered provider it only calls `work`.
 * The attributes must hold no argument values.
 */
export function traced<T>(name: string, attributes: Attributes, work: () => T): T {
  return trace.getTracer('fatcoach').startActiveSpan(name, { attributes }, (span) => {
    if (!span.isRecording()) return work();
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
