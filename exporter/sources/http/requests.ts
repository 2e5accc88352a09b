// Gives each request of the app's servers a server span, and ends the span when the exchange is over.
import { subscribe } from "node:diagnostics_channel";
import type { IncomingMessage, ServerResponse } from "node:http";
import { clock } from "../../../config/clock";
import { guard } from "../../runtime/report";
import { UnitOfWork } from "../../runtime/unit-of-work";
import { markEnd } from "../../tracing/span-times";
import type { Recording } from "../recording";
import { readRequest } from "../spans/server-facts";
import { forwarderOf } from "./forwarded";
import { hookRunningFullStack, settleFullStack } from "./frameworks/full-stack/running";
import { hookImportedHono } from "./frameworks/hono";
import { findBundledExpress, settledRoute } from "./frameworks/per-request";
import { type Arrival, arrivalOf, type RequestHead } from "./protocols/arrival";
import { type Exchange, isHandedOver, type Result, resultOf } from "./protocols/exchange";
import { Http1Exchange } from "./protocols/http1";
import { type ServerSpan, serverSpanStarter } from "./server-span";

const HANDOVER_CHECK_MS = 2000;
/** The row of a request whose client has left waits until the handler has been quiet for so long. */
const QUIET_MS = 600;
const LONGEST_WAIT_MS = 30_000;
/** For so long after that, its entries are still stored. */
const LATE_ENTRIES_MS = 300_000;
const ADMISSION = Symbol("reqhouse.admission");

/** The request's unit; or "answered" where a hook took it, so that the app must not get it. */
type Admission = UnitOfWork | "answered";
type Admitted = { [ADMISSION]?: Admission | undefined };

interface OpenRequest {
  server: ServerSpan;
  exchange: Exchange;
  /** Set once the exchange is over. */
  result?: Result;
}

function workOf({ facts }: UnitOfWork): number {
  return facts.entries.length + facts.queryCount + facts.callCount + facts.cacheReads;
}

export class HttpRequests {
  readonly #recording: Recording;
  readonly #startSpan: (head: RequestHead) => ServerSpan;
  readonly #open = new Map<UnitOfWork, OpenRequest>();

  constructor(recording: Recording) {
    this.#recording = recording;
    this.#startSpan = serverSpanStarter(recording.tracing);
    recording.ingest.beforeProcessEnd(() => {
      for (const unit of this.#open.keys()) this.#finish(unit, true);
    });
    clock.outsideApp(() =>
      clock.setInterval(() => guard(() => this.#finishHandedOver()), HANDOVER_CHECK_MS).unref(),
    );
    hookImportedHono();
    hookRunningFullStack();
    Http1Exchange.hookMessages();
    subscribe("http.server.response.finish", (message) => {
      const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
      if (!(ADMISSION in request)) guard(() => this.#recordRefusal(request, response));
    });
  }

  /** Takes a server's event before the app gets it. A request that comes again keeps its first unit. */
  admit(call: unknown[]): Admission | undefined {
    try {
      const arrival = arrivalOf(call);
      if (!arrival) return undefined;
      const { request, response } = arrival;
      const subject = arrival.subject as Admitted;
      if (ADMISSION in subject) return subject[ADMISSION];
      // Marked first, so that a request that we fail on is counted once.
      subject[ADMISSION] = undefined;
      const forwarder = request && forwarderOf(request.socket);
      if (forwarder) subject[ADMISSION] = forwarder.adopt(request);
      else if (request && response && this.#recording.intercept(request, response))
        subject[ADMISSION] = "answered";
      else subject[ADMISSION] = this.#begin(arrival);
      return subject[ADMISSION];
    } catch (error) {
      this.#recording.ingest.countFailure(error);
      return undefined;
    }
  }

  /** No event tells of a socket that the app has sent to another process. */
  #finishHandedOver(): void {
    for (const [unit, { exchange }] of this.#open)
      if (isHandedOver(exchange.socket)) this.#finish(unit, false);
  }

  #begin({ head, request, response, follow }: Arrival): UnitOfWork {
    const server = this.#startSpan(head);
    const facts = readRequest(server.span, this.#recording.ingest.identity);
    const unit = new UnitOfWork(server.span, facts, request, response);
    this.#open.set(unit, { server, exchange: follow(unit, () => guard(() => this.#finish(unit, false))) });
    guard(() => findBundledExpress(request));
    this.#recording.begin(unit);
    return unit;
  }

  /** Node answers some requests itself, without an event: no Host header, an unknown Expect. */
  #recordRefusal(request: IncomingMessage, response: ServerResponse): void {
    const arrival = arrivalOf(["request", request, response]);
    if (!arrival) return;
    const answer = { status: response.statusCode, responseType: "", requestBytes: 0, responseBytes: 0 };
    const exchange = { outcome: () => ({ ...answer, isComplete: true }) };
    this.#finish(this.#begin({ ...arrival, follow: () => exchange }), false);
  }

  #finish(unit: UnitOfWork, isProcessEnding: boolean): void {
    const open = this.#open.get(unit);
    if (!open || (open.result && !isProcessEnding)) return;
    if (!open.result) markEnd(open.server.span);
    open.result ??= resultOf(unit.facts, open.exchange, isProcessEnding);
    if (open.result.corrections.aborted && !isProcessEnding)
      this.#awaitHandler(unit, unit.elapsedMs() + LONGEST_WAIT_MS);
    else this.#endSpan(unit);
  }

  /** The handler goes on without its client, and the row should count what it does. */
  #awaitHandler(unit: UnitOfWork, deadlineMs: number): void {
    const workBefore = workOf(unit);
    const check = (): void => {
      if (!this.#open.has(unit)) return;
      const isAtWork = unit.runningDrivers > 0 || workOf(unit) !== workBefore;
      if (isAtWork && unit.elapsedMs() < deadlineMs) this.#awaitHandler(unit, deadlineMs);
      else {
        unit.lateUntilMs = unit.elapsedMs() + LATE_ENTRIES_MS;
        this.#endSpan(unit);
      }
    };
    clock.outsideApp(() => clock.setTimeout(check, QUIET_MS).unref());
  }

  #endSpan(unit: UnitOfWork): void {
    const { server, result } = this.#open.get(unit) as Required<OpenRequest>;
    this.#open.delete(unit);
    try {
      settleFullStack(unit, result.status);
      result.corrections.route = guard(() => settledRoute(unit, result.status)) ?? "";
      server.end(result.status, result.corrections);
    } catch (error) {
      unit.isFinished = true;
      this.#recording.ingest.countFailure(error);
    }
  }
}
