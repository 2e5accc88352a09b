// What no module hook can tell of a framework, and is found through each request.
import type { IncomingMessage } from "node:http";
import type { Server } from "node:net";
import type { UnitOfWork } from "../../../runtime/unit-of-work";
import { serverOf } from "../protocols/arrival";
import { hookExpressApp } from "./express";
import { nameNextAction } from "./next/route";
import { routeTaken } from "./route";

const knownServers = new WeakSet<Server>();

/** A bundled Express is never loaded as a module, but its app is the server's listener. */
export function findBundledExpress(request: IncomingMessage | undefined): void {
  const server = serverOf(request);
  if (!server || knownServers.has(server)) return;
  knownServers.add(server);
  for (const listener of server.listeners("request")) hookExpressApp(listener);
}

/** The route of a request whose response is over, or `""`. */
export function settledRoute(unit: UnitOfWork, status: number): string {
  nameNextAction(unit);
  return routeTaken(unit, status);
}
