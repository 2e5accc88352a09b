// Follows units of work from the start of their span to its end, whatever kind of work they are.
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Ingest } from "../ingest";
import { BUILT_IN_RECORDERS } from "../recorders/built-in";
import type { Hooks, HooksFactory } from "../recorders/hooks";
import { Facts } from "../runtime/facts";
import { randomNonce } from "../runtime/ids";
import { guard } from "../runtime/report";
import { runInUnit, type UnitOfWork } from "../runtime/unit-of-work";
import { isRequestSpan } from "../tracing/attributes";
import { Tracing } from "../tracing/provider";
import type { SpanData } from "../tracing/span-data";
import { readResponse } from "./spans/server-facts";

type Hooked<Name extends keyof Hooks> = NonNullable<Hooks[Name]>[];

const propagation = (): typeof import("../tracing/propagation") => require("../tracing/propagation");
const otlp = (): typeof import("./trace-output/hooks") => require("./trace-output/hooks");

/** What leaves the process for others than our store. Each part is loaded only if it was asked for. */
const TRACE_OUTPUT: HooksFactory[] = [
  ({ config }) => void (config.tracePropagation && propagation().propagateTraces()),
  (setup) =>
    Object.keys(process.env).some((name) => name.startsWith("OTEL_EXPORTER_OTLP")) && otlp().otlpHooks(setup),
];

function runAll<Args extends unknown[]>(hooks: ((...args: Args) => unknown)[], ...args: Args): void {
  for (const hook of hooks) guard(() => hook(...args));
}

export class Recording {
  readonly ingest: Ingest;
  readonly tracing: Tracing;
  readonly #hooks: { [Name in keyof Hooks]-?: Hooked<Name> };

  constructor(ingest: Ingest, extraHooks: HooksFactory) {
    this.ingest = ingest;
    ingest.open();
    this.tracing = new Tracing({
      onChildStart: (unit, span, isDriver) => runAll(this.#hooks.onChildStart, unit, span, isDriver),
      onSpanEnd: (unit, span) =>
        span === (unit.span as object) ? this.#end(unit, span) : runAll(this.#hooks.onChildEnd, unit, span),
    });
    const { config, identity } = ingest;
    const setup = {
      config,
      identity,
      tracing: this.tracing,
      addLateEntries: this.#addLateEntries.bind(this),
    };
    const all = [extraHooks, ...BUILT_IN_RECORDERS, ...TRACE_OUTPUT].flatMap(
      (factory) => guard(() => factory(setup)) || [],
    );
    const named = <Name extends keyof Hooks>(name: Name): Hooked<Name> =>
      all.flatMap((hooks) => hooks[name] ?? []) as Hooked<Name>;
    this.#hooks = {
      intercept: named("intercept"),
      onStart: named("onStart"),
      onChildStart: named("onChildStart"),
      onChildEnd: named("onChildEnd"),
      onEnd: named("onEnd"),
      onRow: named("onRow"),
    };
  }

  /** Whether a hook has answered the request. */
  intercept(request: IncomingMessage, response: ServerResponse): boolean {
    return this.#hooks.intercept.some((intercept) => guard(() => intercept(request, response)));
  }

  /** The caller then does the work within `runInUnit`, and ends the unit's span. */
  begin(unit: UnitOfWork): void {
    this.tracing.follow(unit);
    if (this.#hooks.onStart.length > 0) runInUnit(unit, () => runAll(this.#hooks.onStart, unit));
  }

  #end(unit: UnitOfWork, span: SpanData): void {
    const { onEnd, onRow } = this.#hooks;
    if (isRequestSpan(span)) readResponse(span, unit.facts);
    runAll(onEnd, unit);
    unit.isFinished = true;
    this.ingest.add(unit.facts, onRow.length > 0 ? (row) => runAll(onRow, unit, row) : undefined);
  }

  #addLateEntries(unit: UnitOfWork | undefined, add: (facts: Facts) => void): void {
    // The unit's own row comes first, from its facts as they were.
    this.ingest.settle();
    const facts = unit?.facts ?? new Facts(this.ingest.identity, "live", Date.now(), randomNonce());
    const storedEntries = facts.entries.length;
    add(facts);
    if (facts.entries.length > storedEntries) this.ingest.add({ ...facts, only: "entries", storedEntries });
  }
}
