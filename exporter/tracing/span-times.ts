// The SDK reads the global Date and performance, which the app may guard or fake. Our spans go by our own clock.
import type { Context, HrTime, Span, SpanOptions, TimeInput, Tracer } from "@opentelemetry/api";
import { millisToHrTime, timeInputToHrTime } from "@opentelemetry/core";
import { clock } from "../../config/clock";
import { whileReplaced } from "../../config/replaced";
import type { SpanData } from "./span-data";

/** Epoch milliseconds less monotonic ones, when the span started. */
const EPOCH = Symbol("reqhouse.epoch");
const ENDED_AT = Symbol("reqhouse.ended-at");

type Timed = Span & { startTime: HrTime; [EPOCH]: number; [ENDED_AT]?: number };

function endByOwnClock(this: Timed, time?: TimeInput): void {
  Object.getPrototypeOf(this).end.call(
    this,
    time ?? millisToHrTime(this[EPOCH] + (this[ENDED_AT] ?? clock.monotonic())),
  );
}

export function startTimedSpan(
  tracer: Tracer,
  name: string,
  options: SpanOptions | undefined,
  parent: Context,
  now: number = clock.now(),
): Span & SpanData {
  const given = options?.startTime;
  // Told of a start time, the SDK would read Date again for each event.
  const untimed = given === undefined ? options : { ...options, startTime: undefined };
  const span = whileReplaced(Date, "now", clock.now, () => tracer.startSpan(name, untimed, parent)) as Timed;
  span.startTime = given === undefined ? millisToHrTime(now) : timeInputToHrTime(given);
  span[EPOCH] = now - clock.monotonic();
  span.end = endByOwnClock;
  return span as Span as Span & SpanData;
}

/** Makes this moment the span's end, although `end` is called later. */
export function markEnd(span: Span): void {
  (span as Timed)[ENDED_AT] = clock.monotonic();
}
