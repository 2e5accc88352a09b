import { ClientSpans } from "../../tracing/driver-spans";
import { setCacheRecorder } from "../cache/api";
import { watchDrivers } from "../drivers";
import type { FeatureFactory } from "../hooks";
import { spanLedger } from "./span-ledger";
import { childSpanOf, SpanRecorders } from "./span-recorders";

export const spanRecorderFeatures: FeatureFactory = ({ config, tracing }) => {
  const recorders = new SpanRecorders(config.recorders);
  setCacheRecorder(recorders.cache);
  watchDrivers(config.recorders, new ClientSpans(tracing.provider));
  return [
    {
      onSpan(state, span) {
        const ledger = state.slot(spanLedger);
        const child = childSpanOf(span);
        const nowMs = state.elapsedMs();
        const ownOffsetMs = ledger.endOwn(span, nowMs);
        const offsetMs = ownOffsetMs ?? Math.max(0, nowMs - child.durationMs);
        if (ownOffsetMs === undefined && !ledger.isNewQuery(span, offsetMs)) return;
        recorders.read(child)?.(state.facts, offsetMs);
      },
      onFinish(state) {
        for (const [span, offsetMs] of state.peek(spanLedger)?.running ?? []) {
          const child = { ...childSpanOf(span), durationMs: state.elapsedMs() - offsetMs, unfinished: true };
          recorders.read(child)?.(state.facts, offsetMs);
        }
        recorders.finish(state.facts);
      },
    },
  ];
};
