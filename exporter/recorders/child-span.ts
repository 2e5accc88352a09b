import type { Facts } from "../runtime/facts";
import type { SpanAttributes } from "../tracing/span-data";

/** As much of a span as the recorders read. */
export interface ChildSpan {
  name: string;
  attributes: SpanAttributes;
  durationMs: number;
  failed: boolean;
  /** It was still running when its request ended. */
  unfinished: boolean;
}

/** Adds what was read from a span to its request. It holds on to neither the span nor the values in it. */
export type Operation = (facts: Facts, offsetMs: number) => void;

export function outcomeFlags({ failed, unfinished }: ChildSpan): string[] {
  if (failed) return ["failed"];
  return unfinished ? ["unfinished"] : [];
}
