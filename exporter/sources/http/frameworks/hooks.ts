import type { Server } from "node:net";
import type { FeatureFactory } from "../../../recorders/hooks";
import type { RequestState } from "../../../runtime/unit-of-work";
import { serverOf } from "../protocols/arrival";
import { hookExpressApp } from "./express";
import { hookImportedHono } from "./hono";
import { readNextRoute } from "./next";
import { settleRoute } from "./route";

export const frameworkFeatures: FeatureFactory = () => {
  hookImportedHono();
  const knownServers = new WeakSet<Server>();

  /** A bundled Express is never loaded as a module, but its app is the server's listener. */
  function findBundledExpress({ request }: RequestState): void {
    const server = serverOf(request);
    if (!server || knownServers.has(server)) return;
    knownServers.add(server);
    for (const listener of server.listeners("request")) hookExpressApp(listener);
  }

  return [{ onStart: findBundledExpress, onFinish: readNextRoute }, { onFinish: settleRoute }];
};
