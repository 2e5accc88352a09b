// All that runs in a process until it serves HTTP. Every kind of HTTP server inherits `emit` from net.Server.
import { EventEmitter } from "node:events";
import { Server } from "node:net";
import { unitStorage } from "../../runtime/unit-of-work";
import type { HttpRequests } from "./requests";

const REQUEST_EVENTS = new Set<unknown>([
  "request",
  "checkContinue",
  "checkExpectation",
  "upgrade",
  "connect",
  "stream",
]);

function servesHttp(server: Server): boolean {
  // The first is set on http and https servers, the second on HTTP/2 servers.
  return "httpAllowHalfOpen" in server || "updateSettings" in server;
}

/** A tracer that was loaded before us has put its own `emit` on these, and that one never reaches net.Server's. */
function prototypesHookedEarlier(): Server[] {
  const loaded = (process as { moduleLoadList?: string[] }).moduleLoadList ?? [];
  return ["http", "https"]
    .filter((name) => loaded.includes(`NativeModule ${name}`))
    .map((name): Server => require(name).Server.prototype)
    .filter((prototype) => Object.hasOwn(prototype, "emit"));
}

export function hookServers(startRecording: () => HttpRequests | undefined): void {
  for (const prototype of [Server.prototype, ...prototypesHookedEarlier()]) {
    const earlierHook = Object.hasOwn(prototype, "emit") ? prototype.emit : undefined;
    // It catches nothing, since an error thrown again would point at this file when the app crashes.
    prototype.emit = function emit(this: Server, ...call: unknown[]): boolean {
      // Looked up on each call, because the domain module replaces it.
      const original = earlierHook ?? EventEmitter.prototype.emit;
      const [event] = call;
      const isRequest = REQUEST_EVENTS.has(event);
      const requests = (isRequest || event === "listening") && servesHttp(this) && startRecording();
      if (!requests || !isRequest) return Reflect.apply(original, this, call);

      if (event === "stream" && this.listenerCount("request") > 0) {
        // The compatibility API makes a second, richer event of it, unless Node refuses the request.
        const wasHeard = Reflect.apply(original, this, call);
        requests.admit(call);
        return wasHeard;
      }
      const admission = requests.admit(call);
      return admission === "answered" || unitStorage.run(admission, Reflect.apply, original, this, call);
    };
  }
}
