// Calls made with fetch() or the undici package.
import { subscribe } from "node:diagnostics_channel";
import { guard } from "../../../runtime/report";
import { currentUnit } from "../../../runtime/unit-of-work";
import type { DriverSpans } from "../../../tracing/driver-spans";
import { isolate } from "../../../tracing/standard-instrumentation";
import { pathTemplate } from "../recorder";

const HANDLERS = {
  "undici:request:headers": "onResponseHeaders",
  "undici:request:trailers": "onDone",
  "undici:request:error": "onError",
} as const;

type Message = { request: { origin: unknown; method: string; path: string } };
type Handlers = Record<
  "onRequestCreated" | (typeof HANDLERS)[keyof typeof HANDLERS],
  (message: object) => void
>;

/** The instrumentation sees these in place of the requests, to which it would add the app's trace headers. */
const standIns = new WeakMap<object, object>();

function load(spans: DriverSpans): Handlers {
  const {
    UndiciInstrumentation,
  }: typeof import("@opentelemetry/instrumentation-undici") = require("@opentelemetry/instrumentation-undici");
  // Made disabled, it subscribes to nothing; a new config then lets it handle what we pass on.
  const instrumentation = new UndiciInstrumentation({ enabled: false });
  instrumentation.setConfig({});
  isolate(instrumentation, spans);
  const handlers = instrumentation as unknown as Handlers;
  for (const [channel, handler] of Object.entries(HANDLERS)) {
    subscribe(channel, (message) => {
      const request = standIns.get((message as Message).request);
      if (request) guard(() => handlers[handler]({ ...(message as Message), request }));
    });
  }
  return handlers;
}

export function watchUndici(spans: DriverSpans): void {
  let handlers: Handlers | undefined;
  subscribe("undici:request:create", (message) => {
    if (!currentUnit()) return;
    guard(() => {
      const { request } = message as Message;
      // The instrumentation resolves the path against the origin, where "//" would start a host.
      const path = pathTemplate(request.path).replace(/^\/+/, "/");
      const standIn = { origin: request.origin, method: request.method, path };
      standIns.set(request, standIn);
      handlers ??= load(spans);
      handlers.onRequestCreated({ request: standIn });
    });
  });
}
