// Puts spans on their unit's timeline as they end, so that a request that lasts for days holds none of them.
import { SpanStatusCode } from "@opentelemetry/api";
import { millisToHrTime } from "@opentelemetry/core";
import { clock } from "../../../config/clock";
import { currentUnit, type UnitOfWork } from "../../runtime/unit-of-work";
import { DriverSpans } from "../../tracing/driver-spans";
import { otlpSetting } from "../../tracing/otlp";
import { type SpanData, toMilliseconds } from "../../tracing/span-data";
import type { TimedQuery } from "../../tracing/standard-instrumentation";
import { liveCache } from "../cache/api";
import { watchDrivers } from "../drivers";
import type { Hooks, HooksSetup } from "../hooks";
import { isNextFetch } from "./next-spans";
import { productOf, type ReadSpan, SpanReader } from "./reader";
import { Twins } from "./twins";

/** Past it, a span of the app's counts only if it ends in time. */
const MAX_RUNNING = 10_000;

interface Start {
  offsetMs: number;
  isDriver: boolean;
}

const newTimeline = (): { running: Map<SpanData, Start>; twins: Twins } => ({
  running: new Map(),
  twins: new Twins(),
});

const openQueries = (): Set<TimedQuery> => new Set();

/** The app may make a span afterwards, with the times of work that is over. */
function offsetOfAppSpan(unit: UnitOfWork, span: SpanData): number {
  const durationMs = toMilliseconds(span.duration);
  // A span's start is rounded down to the millisecond.
  const endedAgoMs = Math.max(0, clock.now() - toMilliseconds(span.startTime) - durationMs - 1);
  const endMs = unit.elapsedMs();
  return Math.max(0, endMs - durationMs - (endedAgoMs < endMs ? endedAgoMs : 0));
}

export function spanHooks({ config, tracing }: HooksSetup): Hooks {
  const reader = new SpanReader(config.recorders);
  liveCache.recorder = reader.cache;
  const spans = new DriverSpans(tracing);
  const isTraceSent = Boolean(otlpSetting("ENDPOINT"));
  watchDrivers(config.recorders, spans, { add: addTimed, open: openTimed });

  function add(unit: UnitOfWork, span: ReadSpan, { offsetMs, isDriver }: Start): void {
    const { twins } = unit.slot(newTimeline);
    if (isDriver) twins.driverEnded(span, unit.elapsedMs());
    if (isDriver || !twins.isTwin(span, offsetMs)) span.operation?.(unit.facts, offsetMs);
  }

  function addTimed(unit: UnitOfWork, query: TimedQuery): void {
    const { running, twins } = unit.slot(newTimeline);
    const start = { offsetMs: query.offsetMs, isDriver: true };
    if (isTraceSent && unit === currentUnit()) {
      const startMs = clock.now() - unit.elapsedMs() + query.offsetMs;
      const span = spans.start("sqlite.query", query.attributes, { startTime: millisToHrTime(startMs) });
      running.set(span as unknown as SpanData, start);
      if (query.failed) span.setStatus({ code: SpanStatusCode.ERROR });
      span.end(millisToHrTime(startMs + query.durationMs));
    } else {
      const read = reader.readTimed(query);
      twins.driverStarted(read.product);
      add(unit, read, start);
    }
  }

  function openTimed(unit: UnitOfWork, query: TimedQuery): () => void {
    const open = unit.slot(openQueries);
    if (open.size < MAX_RUNNING) open.add(query);
    else addTimed(unit, query);
    return () => {
      if (unit.peek(openQueries)?.delete(query) && unit.takesEntries) addTimed(unit, query);
    };
  }

  return {
    onChildStart(unit, span, isDriver) {
      // Our own driver sees those that are sent.
      if (isNextFetch(span)) return;
      const { running, twins } = unit.slot(newTimeline);
      if (isDriver || running.size < MAX_RUNNING) running.set(span, { offsetMs: unit.elapsedMs(), isDriver });
      if (isDriver) twins.driverStarted(productOf(span));
    },
    onChildEnd(unit, span) {
      if (isNextFetch(span)) return;
      const { running } = unit.slot(newTimeline);
      const start = running.get(span);
      running.delete(span);
      // A span began no later than we saw it begin, whatever a stall of the process makes of its own times.
      const offsetMs = (): number =>
        Math.min(offsetOfAppSpan(unit, span), start?.offsetMs ?? Number.POSITIVE_INFINITY);
      add(unit, reader.read(span), start?.isDriver ? start : { offsetMs: offsetMs(), isDriver: false });
    },
    onEnd(unit) {
      for (const query of unit.peek(openQueries) ?? []) addTimed(unit, query);
      unit.peek(openQueries)?.clear();
      // The query that made the client give up is among these. Children start after their parents.
      for (const [span, start] of [...(unit.peek(newTimeline)?.running ?? [])].reverse())
        add(unit, reader.read(span, unit.elapsedMs() - start.offsetMs), start);
      reader.finish(unit.facts);
    },
    onLateEntries: (facts) => reader.finish(facts),
  };
}
