// Follows each request from its server's event to its row.
import { IncomingMessage, ServerResponse } from "node:http";
import type { Server } from "node:net";
import type { Identity } from "../../config/identity";
import type { Config } from "../../config/schema";
import { Delivery } from "../deliver/delivery";
import { randomNonce } from "../ids";
import { RequestFacts } from "../map/facts";
import { createMapper, type Mapper } from "../map/mapper";
import { guard, report } from "../report";
import { runInRequest } from "./current";
import type { Feature, FeatureFactory } from "./feature";
import { RequestState } from "./request-state";
import { Tracing } from "./tracing";

export class Recording {
  readonly config: Config;
  readonly identity: Identity;
  readonly delivery: Delivery | undefined;
  readonly map: Mapper;
  readonly #tracing: Tracing;
  readonly #features: Feature[];
  readonly #open = new Set<RequestState>();

  constructor(config: Config, identity: Identity, factories: FeatureFactory[]) {
    this.config = config;
    this.identity = identity;
    this.map = createMapper(config);
    this.delivery = config.storage
      ? runInRequest(undefined, () => new Delivery(config, identity))
      : undefined;
    this.#tracing = new Tracing((state, span) => {
      if (state.span === (span as unknown)) this.#finish(state);
      else for (const feature of this.#features) guard(() => feature.onSpan?.(state, span));
    });
    const setup = { config, identity, tracing: this.#tracing, delivery: this.delivery };
    this.#features = factories.flatMap((factory) => guard(() => factory(setup)) ?? []);
    this.delivery?.beforeProcessEnd(() => {
      for (const state of this.#open) this.#finish(state);
    });
    for (const { prototype } of [IncomingMessage, ServerResponse]) emitInRequest(prototype);
  }

  /** `emit` hands the event to the app. */
  serve(_server: Server, [event, first, second]: [string, ...unknown[]], emit: () => boolean): boolean {
    if (event !== "request") return emit();
    const request = first as IncomingMessage;
    const response = second as ServerResponse;
    if (RequestState.of(request)) return emit();
    if (this.#features.some((feature) => guard(() => feature.intercept?.(request, response)))) return true;
    const facts = new RequestFacts(this.identity, "live", Date.now(), randomNonce());
    facts.method = request.method ?? "";
    facts.target = request.url ?? "";
    facts.headers = request.headers;
    facts.httpVersion = request.httpVersion;
    facts.scheme = "encrypted" in request.socket ? "https" : "http";
    facts.peerAddress = request.socket.remoteAddress ?? "";
    facts.localPort = request.socket.localPort ?? 0;
    const state = new RequestState(facts, request, response);
    this.#open.add(state);
    return runInRequest(state, () => {
      guard(() => this.#tracing.observe(request, response));
      for (const feature of this.#features) guard(() => feature.onStart?.(state));
      return emit();
    });
  }

  #finish(state: RequestState): void {
    const { facts, response } = state;
    this.#open.delete(state);
    facts.durationMs = state.elapsedMs();
    facts.aborted = !response?.writableFinished;
    facts.status = response?.headersSent ? response.statusCode : 499;
    facts.responseType = String(response?.getHeader("content-type") ?? "");
    for (const feature of this.#features) guard(() => feature.onFinish?.(state));
    state.isFinished = true;
    try {
      const event = this.map(facts);
      if (!event) return;
      this.delivery?.record(event);
      if (event.request) for (const feature of this.#features) guard(() => feature.onEvent?.(state, event));
    } catch (error) {
      this.delivery?.countLoss("mapping_failed");
      report(error);
    }
  }
}

/** A body's events come from the connection, which outlives the request and knows nothing of it. */
function emitInRequest(prototype: IncomingMessage | ServerResponse): void {
  const inherited = Object.getPrototypeOf(prototype);
  prototype.emit = function (this: object, ...call: unknown[]): boolean {
    const state = RequestState.of(this);
    return state
      ? runInRequest(state, () => inherited.emit.apply(this, call))
      : inherited.emit.apply(this, call);
  };
}
