import { watchModules } from "../../../../runtime/module-hook";

const edge = (): typeof import("./edge") => require("./edge");
const errors = (): typeof import("./errors") => require("./errors");
const rewrites = (): typeof import("./rewrites") => require("./rewrites");
const server = (): typeof import("./server") => require("./server");

/** Next.js bundles the app with most of itself, but loads these files as they are, in standalone output too. */
export function watchNext(): void {
  watchModules(/\/next\/dist\/server\/next-server\.js$/, ({ exports }) => {
    server().hookNextServer(exports.default.prototype);
  });
  watchModules(
    /\/next\/dist\/server\/lib\/router-utils\/instrumentation-globals\.external\.js$/,
    (module) => {
      errors().hookErrorReports(module);
    },
  );
  watchModules(/\/next\/dist\/server\/lib\/router-utils\/proxy-request\.js$/, (module) => {
    rewrites().hookRewrites(module);
  });
  watchModules(/\/next\/dist\/server\/web\/sandbox\/context\.js$/, (module) => {
    edge().hookEdgeSandbox(module);
  });
}
