import type { IncomingMessage, ServerResponse } from "node:http";
import type { ReadableSpan } from "@opentelemetry/sdk-trace-base";
import type { Identity } from "../../config/identity";
import type { Config } from "../../config/schema";
import type { Delivery } from "../deliver/delivery";
import type { RequestEvent } from "../runtime/rows";
import type { RequestState } from "../runtime/unit-of-work";
import type { Tracing } from "../tracing/provider";

/** A part of recording that follows each request. Whatever a hook throws is reported and goes no further. */
export interface Feature {
  /** Returns true if it answers the request itself, which then neither reaches the app nor is recorded. */
  intercept?(request: IncomingMessage, response: ServerResponse): boolean;
  /** Before the app sees the request. */
  onStart?(state: RequestState): void;
  /** A span that started inside the request has ended. */
  onSpan?(state: RequestState, span: ReadableSpan): void;
  /** The response is over; the last moment to add facts. */
  onFinish?(state: RequestState): void;
  /** The request was mapped, and is not ignored. */
  onEvent?(state: RequestState, event: RequestEvent): void;
}

export interface FeatureSetup {
  config: Config;
  identity: Identity;
  tracing: Tracing;
  /** Absent with `storage: false`. */
  delivery: Delivery | undefined;
}

/** Called once, when the process starts its first HTTP server. */
export type FeatureFactory = (setup: FeatureSetup) => Feature[];
