// With an OTLP endpoint in the environment and no SDK of the app's own, each stored request's spans go there too.
import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import type { Hooks, HooksSetup } from "../../recorders/hooks";
import { appRegistry } from "../../tracing/app-sdk";
import { otlpSender, otlpSetting } from "../../tracing/otlp";
import { childSpanCleaner, serverSpanOf } from "./outgoing-spans";

const MAX_SPANS_PER_REQUEST = 500;

const childSpans = (): ReadableSpan[] => [];

export function otlpHooks({ config, identity }: HooksSetup): Hooks | undefined {
  if (!otlpSetting("ENDPOINT") || process.env.OTEL_TRACES_EXPORTER?.trim() === "none" || appRegistry().trace)
    return undefined;
  const send = otlpSender(identity);
  const cleanChildSpans = childSpanCleaner(config);
  return {
    onChildEnd(unit, span) {
      if (unit.isFinished) return;
      const spans = unit.slot(childSpans);
      if (spans.length < MAX_SPANS_PER_REQUEST && !appRegistry().trace) spans.push(span as ReadableSpan);
    },
    onRow(unit, row, facts) {
      if (appRegistry().trace) return;
      const server = serverSpanOf(unit.span as unknown as ReadableSpan, row);
      send([server, ...cleanChildSpans(unit.peek(childSpans) ?? [], facts)]);
    },
  };
}
