// What we read of a span, spelled out so that the ReadableSpan of SDK 2 and that of SDK 3 both fit.

type Time = readonly [seconds: number, nanoseconds: number];
export type SpanAttributes = Readonly<Record<string, unknown>>;

interface SpanIds {
  readonly traceId: string;
  readonly spanId: string;
  readonly isRemote?: boolean | undefined;
}

export interface SpanData {
  readonly name: string;
  readonly kind: number;
  spanContext(): SpanIds;
  readonly parentSpanContext?: SpanIds | undefined;
  readonly startTime: Time;
  readonly duration: Time;
  readonly status: { readonly code: number };
  readonly attributes: SpanAttributes;
  readonly events: readonly {
    readonly name: string;
    readonly time: Time;
    readonly attributes?: SpanAttributes | undefined;
  }[];
  readonly resource: { readonly attributes: SpanAttributes };
  readonly instrumentationScope?: { readonly name: string };
}

export function toMilliseconds(time: Time): number {
  return time[0] * 1e3 + time[1] / 1e6;
}
