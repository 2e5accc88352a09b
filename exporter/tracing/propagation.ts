// With `tracePropagation`, the app's outgoing calls name the request that they are made for.
import { subscribe } from "node:diagnostics_channel";
import type { ClientRequest } from "node:http";
import { realClientRequest } from "../../schema/engine/real-http";
import { guard } from "../runtime/report";
import { unfinishedUnit } from "../runtime/unit-of-work";
import { wrapMethod } from "../runtime/wrap-method";
import { appRegistry } from "./app-sdk";

interface UndiciRequest {
  /** Names and values in turn; one text in older versions. */
  headers: unknown[] | string;
  addHeader(name: string, value: string): void;
}

/** None where the app has a propagator of its own. */
function traceHeaders(): [name: string, value: string][] {
  const ids = unfinishedUnit()?.span?.spanContext();
  if (!ids || appRegistry().propagation) return [];
  const headers: [string, string][] = [["traceparent", `00-${ids.traceId}-${ids.spanId}-01`]];
  const traceState = ids.traceState?.serialize();
  return traceState ? [...headers, ["tracestate", traceState]] : headers;
}

function addToHttpCall(request: ClientRequest): void {
  if (request.hasHeader("traceparent")) return;
  for (const [name, value] of traceHeaders()) request.setHeader(name, value);
}

function addToFetchCall(request: UndiciRequest): void {
  if (/(?:^|\n)traceparent\b/i.test([request.headers].flat().join("\n"))) return;
  for (const [name, value] of traceHeaders()) request.addHeader(name, value);
}

export function propagateTraces(): void {
  // The last moment at which headers can be set, however the request was made and `http` was imported.
  const writeHead = wrapMethod<ClientRequest>(
    realClientRequest().prototype,
    "_implicitHeader",
    function (): unknown {
      guard(() => addToHttpCall(this));
      return writeHead.call(this);
    },
  );
  subscribe("undici:request:create", (message) => {
    guard(() => addToFetchCall((message as { request: UndiciRequest }).request));
  });
}
