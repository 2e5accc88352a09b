// Follows units of work from the start of their span to its end, whatever kind of work they are.
import type { IncomingMessage, ServerResponse } from "node:http";
import { clock } from "../../config/clock";
import type { Ingest } from "../ingest";
import { BUILT_IN_RECORDERS } from "../recorders/built-in";
import type { Hooks, HooksFactory } from "../recorders/hooks";
import { Facts } from "../runtime/facts";
import { randomNonce } from "../runtime/ids";
import { guard } from "../runtime/report";
import type { UnitOfWork } from "../runtime/unit-of-work";
import { isRequestSpan } from "../tracing/attributes";
import { type SpanListener, Tracing } from "../tracing/provider";
import type { SpanData } from "../tracing/span-data";
import { coverageHooks } from "./coverage/hooks";
import { resumeFinishedUnits } from "./late-entries";
import { readResponse } from "./spans/server-facts";

const propagation = (): typeof import("../tracing/propagation") => require("../tracing/propagation");
const otlp = (): typeof import("./trace-output/hooks") => require("./trace-output/hooks");

/** What leaves the process for others than our store. Each part is loaded only if it was asked for. */
const TRACE_OUTPUT: HooksFactory[] = [
  ({ config }) => void (config.tracePropagation && propagation().propagateTraces()),
  (setup) =>
    Object.keys(process.env).some((name) => name.startsWith("OTEL_EXPORTER_OTLP")) && otlp().otlpHooks(setup),
];

export class Recording implements SpanListener {
  readonly ingest: Ingest;
  readonly tracing: Tracing;
  readonly #hooks: Hooks[];

  constructor(ingest: Ingest, extraHooks: HooksFactory) {
    this.ingest = ingest;
    ingest.open();
    this.tracing = new Tracing(this);
    const { config, identity } = ingest;
    const setup = {
      config,
      identity,
      tracing: this.tracing,
      addLoneEntries: this.#addLoneEntries.bind(this),
    };
    resumeFinishedUnits(ingest, (facts) => {
      for (const { onLateEntries } of this.#hooks) if (onLateEntries) guard(() => onLateEntries(facts));
    });
    const factories = [extraHooks, ...BUILT_IN_RECORDERS, ...TRACE_OUTPUT, () => coverageHooks(ingest)];
    this.#hooks = factories.flatMap((factory) => guard(() => factory(setup)) || []);
  }

  /** Whether a hook has answered the request. */
  intercept(request: IncomingMessage, response: ServerResponse): boolean {
    return this.#hooks.some(({ intercept }) => intercept && guard(() => intercept(request, response)));
  }

  /** The caller then does the work within `runInUnit`, and ends the unit's span. */
  begin(unit: UnitOfWork): void {
    this.tracing.follow(unit);
    for (const { onStart } of this.#hooks) if (onStart) guard(() => onStart(unit));
  }

  onChildStart(unit: UnitOfWork, span: SpanData, isDriver: boolean): void {
    for (const { onChildStart } of this.#hooks)
      if (onChildStart) guard(() => onChildStart(unit, span, isDriver));
  }

  onChildEnd(unit: UnitOfWork, span: SpanData): void {
    for (const { onChildEnd } of this.#hooks) if (onChildEnd) guard(() => onChildEnd(unit, span));
  }

  onUnitEnd(unit: UnitOfWork, span: SpanData): void {
    if (isRequestSpan(span)) readResponse(span, unit.facts);
    for (const { onEnd } of this.#hooks) if (onEnd) guard(() => onEnd(unit));
    const { facts } = unit;
    unit.takeFacts();
    unit.isFinished = true;
    unit.runningDrivers = 0;
    facts.mayResume = true;
    this.ingest.add(facts, ({ request, remains }) => {
      if (request) for (const { onRow } of this.#hooks) if (onRow) guard(() => onRow(unit, request, facts));
      unit.remains = remains;
      unit.release();
    });
  }

  #addLoneEntries(add: (facts: Facts) => void): void {
    const facts = new Facts(this.ingest.identity, "live", clock.now(), randomNonce());
    facts.only = "entries";
    add(facts);
    this.ingest.add(facts);
  }
}
