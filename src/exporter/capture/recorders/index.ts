import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import type { FeatureFactory } from "../feature";
import { ClientSpans, noteActivity, startedSpans } from "./client-spans";
import { watchDrivers } from "./drivers/index";
import { setCacheRecorder } from "./in-process-cache";
import { childSpanOf, SpanRecorders } from "./span-recorders";

export const spanRecorderFeatures: FeatureFactory = ({ config, tracing }) => {
  const recorders = new SpanRecorders(config.recorders);
  setCacheRecorder(recorders.cache);
  watchDrivers(config.recorders, new ClientSpans(tracing.provider));
  return [
    {
      onSpan(state, span) {
        const child = childSpanOf(span);
        const { running } = state.slot(startedSpans);
        const offsetMs = running.get(span) ?? state.elapsedMs() - child.durationMs;
        running.delete(span);
        noteActivity(state, span.attributes);
        recorders.read(child)?.(state.facts, offsetMs);
      },
      onFinish(state) {
        for (const [span, offsetMs] of state.peek(startedSpans)?.running ?? []) {
          const durationMs = state.elapsedMs() - offsetMs;
          const child = { ...childSpanOf(span as ReadableSpan), durationMs, unfinished: true };
          recorders.read(child)?.(state.facts, offsetMs);
        }
        recorders.finish(state.facts);
      },
    },
  ];
};
