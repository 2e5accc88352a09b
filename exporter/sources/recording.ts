// Follows each request from its server's event to its row.
import { subscribe } from "node:diagnostics_channel";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Identity } from "../../config/identity";
import type { Config } from "../../config/schema";
import { Delivery } from "../deliver/delivery";
import { createMapper, type Mapper } from "../map/mapper";
import type { Feature, FeatureFactory } from "../recorders/hooks";
import { runInRequest } from "../runtime/current";
import { RequestFacts } from "../runtime/facts";
import { randomNonce } from "../runtime/ids";
import { guard, report } from "../runtime/report";
import { RequestState } from "../runtime/unit-of-work";
import { WorkQueue } from "../runtime/work-queue";
import { Tracing } from "../tracing/provider";
import { type Arrival, arrivalOf } from "./http/protocols/arrival";
import { applyOutcome, type Exchange, isHandedOver } from "./http/protocols/exchange";
import { Http1Exchange } from "./http/protocols/http1";

const HANDOVER_CHECK_MS = 2000;
const ADMISSION = Symbol("reqhouse.admission");

/** The request's state; or "answered" where a feature took it, so that the app must not get it. */
type Admission = RequestState | "answered";
type Admitted = { [ADMISSION]?: Admission };

export class Recording {
  readonly config: Config;
  readonly identity: Identity;
  readonly delivery: Delivery | undefined;
  readonly map: Mapper;
  readonly #tracing: Tracing;
  readonly #features: Feature[];
  readonly #eventListeners: Feature[];
  readonly #unmapped = new WorkQueue<RequestFacts>((facts) => this.#record(facts));
  readonly #open = new Map<RequestState, Exchange>();

  constructor(config: Config, identity: Identity, factories: FeatureFactory[]) {
    this.config = config;
    this.identity = identity;
    this.map = createMapper(config);
    this.delivery = config.storage
      ? runInRequest(undefined, () => new Delivery(config, identity))
      : undefined;
    this.#tracing = new Tracing((state, span) => {
      for (const feature of this.#features) guard(() => feature.onSpan?.(state, span));
    });
    const setup = { config, identity, tracing: this.#tracing, delivery: this.delivery };
    this.#features = factories.flatMap((factory) => guard(() => factory(setup)) ?? []);
    this.#eventListeners = this.#features.filter(({ onEvent }) => onEvent);

    const finishAll = (): void => {
      for (const state of this.#open.keys()) this.#finish(state, true);
      this.#unmapped.drain();
    };
    if (this.delivery) this.delivery.beforeProcessEnd(finishAll);
    else process.prependListener("exit", finishAll);
    runInRequest(undefined, () =>
      setInterval(() => guard(() => this.#finishHandedOver()), HANDOVER_CHECK_MS).unref(),
    );
    Http1Exchange.hookMessages();
    subscribe("http.server.response.finish", (message) => {
      const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
      if (!(request as Admitted)[ADMISSION]) guard(() => this.#recordRefusal(request, response));
    });
  }

  /** Takes a server's event before the app gets it. A request that comes again keeps its first state. */
  admit(call: unknown[]): Admission | undefined {
    return guard(() => {
      const arrival = arrivalOf(call);
      if (!arrival) return undefined;
      const subject = arrival.subject as Admitted;
      subject[ADMISSION] ??= this.#isIntercepted(arrival) ? "answered" : this.#begin(arrival);
      return subject[ADMISSION];
    });
  }

  /** Maps the requests that have finished and wait for others to be mapped with. */
  mapFinished(): void {
    this.#unmapped.drain();
  }

  /** No event tells of a socket that the app has sent to another process. */
  #finishHandedOver(): void {
    for (const [state, { socket }] of this.#open) if (isHandedOver(socket)) this.#finish(state, false);
  }

  #isIntercepted({ request, response }: Arrival): boolean {
    if (!request || !response) return false;
    return this.#features.some((feature) => guard(() => feature.intercept?.(request, response)));
  }

  #begin(arrival: Arrival): RequestState {
    const facts = new RequestFacts(this.identity, "live", Date.now(), randomNonce());
    arrival.describe(facts);
    const state = new RequestState(facts, arrival.request, arrival.response);
    const exchange = arrival.follow(state, () => this.#finish(state, false));
    this.#open.set(state, exchange);
    runInRequest(state, () => {
      guard(() => this.#tracing.start(state));
      for (const feature of this.#features) guard(() => feature.onStart?.(state));
    });
    return state;
  }

  /** Node answers some requests itself, without an event: no Host header, an unknown Expect. */
  #recordRefusal(request: IncomingMessage, response: ServerResponse): void {
    const arrival = arrivalOf(["request", request, response]);
    if (!arrival) return;
    const answer = { status: response.statusCode, responseType: "", requestBytes: 0, responseBytes: 0 };
    const exchange = { outcome: () => ({ ...answer, isComplete: true }) };
    this.#finish(this.#begin({ ...arrival, follow: () => exchange }), false);
  }

  #finish(state: RequestState, isProcessEnding: boolean): void {
    const exchange = this.#open.get(state);
    if (!exchange) return;
    this.#open.delete(state);
    const { facts } = state;
    try {
      // Status and duration are then known only to the other process.
      if (!isHandedOver(exchange.socket)) {
        facts.durationMs = state.elapsedMs();
        applyOutcome(facts, exchange.outcome(), isProcessEnding);
      }
      for (const feature of this.#features) guard(() => feature.onFinish?.(state));
    } catch (error) {
      this.#countFailure(error);
      return;
    } finally {
      state.isFinished = true;
    }
    if (this.#eventListeners.length === 0) this.#unmapped.add(facts);
    else this.#record(facts, state);
  }

  #record(facts: RequestFacts, state?: RequestState): void {
    try {
      const event = this.map(facts);
      if (event) this.delivery?.record(event);
      if (!state || !event?.request) return;
      for (const feature of this.#eventListeners) guard(() => feature.onEvent?.(state, event));
    } catch (error) {
      this.#countFailure(error);
    }
  }

  #countFailure(error: unknown): void {
    this.delivery?.countLoss("mapping_failed");
    report(error);
  }
}
