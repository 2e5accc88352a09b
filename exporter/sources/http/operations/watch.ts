import { subscribe } from "node:diagnostics_channel";
import { join } from "node:path";
import { noteRecorded } from "../../../runtime/coverage";
import { installedCopies } from "../../../runtime/installed-packages";
import { watchModules } from "../../../runtime/module-hook";
import { guard } from "../../../runtime/report";
import { wrapMethod } from "../../../runtime/wrap-method";
import type { Trace } from "./graphql/version-17";
import type { Root } from "./trpc/routers";

const graphql16 = (): typeof import("./graphql/version-16") => require("./graphql/version-16");
const graphql17 = (): typeof import("./graphql/version-17") => require("./graphql/version-17");
const yoga = (): typeof import("./graphql/yoga") => require("./graphql/yoga");
const trpc = (): typeof import("./trpc/routers") => require("./trpc/routers");

function hookInstalled<Exports>(name: string, file: string, hook: (exports: Exports) => void): void {
  try {
    for (const folder of installedCopies(name)) hook(require(join(folder, file)));
  } catch {
    // A version with other files, or a Node that cannot require an ES module: it then counts as not recorded.
  }
}

function watchGraphql(): void {
  watchModules(/\/node_modules\/graphql\/execution\/execute\.js$/, (module) => {
    if (module.require("../version.js").versionInfo.major > 16) return;
    graphql16().hookGraphql16(module);
    noteRecorded("graphql");
  });
  for (const channel of ["tracing:graphql:execute", "tracing:graphql:subscribe"]) {
    subscribe(`${channel}:start`, (trace) => guard(() => graphql17().onStart(trace as Trace)));
    for (const event of ["end", "asyncStart"])
      subscribe(`${channel}:${event}`, (trace) => guard(() => graphql17().onEnd(trace as Trace)));
  }
}

function watchYoga(): void {
  let isHooked = false;
  const hook = ({ YogaServer }: { YogaServer: { prototype: object } }): void => {
    isHooked = true;
    if (yoga().hookYoga(YogaServer.prototype)) noteRecorded("graphql-yoga");
  };
  watchModules(/\/graphql-yoga\/cjs\/server\.js$/, ({ exports }) => hook(exports));
  // Its ES module imports this CommonJS file, and has been evaluated by the next microtask.
  watchModules(/\/@whatwg-node\/fetch\/dist\/node-ponyfill\.js$/, () => {
    void Promise.resolve().then(() => isHooked || hookInstalled("graphql-yoga", "esm/server.js", hook));
  });
}

function hookTrpc({ initTRPC }: { initTRPC: object }): void {
  const create = wrapMethod(Object.getPrototypeOf(initTRPC), "create", function (...args): unknown {
    const root = create.apply(this, args);
    guard(() => trpc().watchRoot(root as Root));
    return root;
  });
}

function watchTrpc(): void {
  watchModules(/\/@trpc\/server\/dist\/index\.c?js$/, ({ exports }) => hookTrpc(exports));
  // Its routers are out of reach once they are made, and nothing tells when its ES module loads. So we load that first,
  // but not in the thread of the loader hooks, which cannot load one while it starts.
  if (installedCopies("@trpc/server").length > 0 && require("node:worker_threads").isMainThread)
    hookInstalled("@trpc/server", "dist/index.mjs", hookTrpc);
}

/** Runs in every preloaded process. */
export function watchOperations(): void {
  watchGraphql();
  watchYoga();
  watchTrpc();
}

/** No hook sees graphql 17 load, and none is needed. */
export function noteImportedGraphql(): void {
  for (const folder of installedCopies("graphql"))
    if (Number.parseInt(require(join(folder, "package.json")).version, 10) > 16) noteRecorded("graphql");
}
