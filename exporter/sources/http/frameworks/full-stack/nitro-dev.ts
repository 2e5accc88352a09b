// `nuxt dev` serves Vite's files itself, and passes every other request on to the app's server in a worker thread.
import { subscribe } from "node:diagnostics_channel";
import type { ClientRequest } from "node:http";
import { guard } from "../../../../runtime/report";
import { unfinishedUnit } from "../../../../runtime/unit-of-work";
import { whenOver } from "./when-over";

type Call = ClientRequest & { socketPath?: string; res?: unknown };

const WORKER_SOCKET = /nitro-worker-[\w-]+\.sock$/;

/** The worker's row has the queries and logs. This side keeps its own only where the worker failed to answer. */
function leaveToWorker(call: Call): void {
  const unit = call.socketPath && WORKER_SOCKET.test(call.socketPath) ? unfinishedUnit() : undefined;
  if (!unit) return;
  whenOver(unit, () => {
    if (call.res || !unit.response?.writableEnded) unit.facts.only = "visits";
  });
}

export function watchNitroDevProxy(): void {
  // A call starts once it is sent in full, and the worker may answer before that.
  for (const name of ["http.client.request.start", "http.client.response.finish"])
    subscribe(name, (message) => guard(() => leaveToWorker((message as { request: Call }).request)));
}
