// All that runs in a process until it serves HTTP. Every kind of HTTP server inherits `emit` from net.Server.
import { EventEmitter } from "node:events";
import { Server } from "node:net";
import type { Recording } from "./recording";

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

export function hookServers(startRecording: () => Recording | undefined): void {
  const earlierHook = Object.hasOwn(Server.prototype, "emit") ? Server.prototype.emit : undefined;
  Server.prototype.emit = function (this: Server, ...call: [string, ...unknown[]]): boolean {
    // Looked up on each call, because the domain module replaces it.
    const emit = (): boolean => Reflect.apply(earlierHook ?? EventEmitter.prototype.emit, this, call);
    const [event] = call;
    if ((event !== "listening" && !REQUEST_EVENTS.has(event)) || !servesHttp(this)) return emit();
    const recording = startRecording();
    return recording && event !== "listening" ? recording.serve(this, call, emit) : emit();
  };
}
