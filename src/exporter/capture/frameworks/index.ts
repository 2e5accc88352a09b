import { watchModules } from "../module-hook";

/** Runs in every preloaded process, before the app defines its routes, so each part loads only with its framework. */
export function watchFrameworks(): void {
  watchModules(/\/node_modules\/(?:router|express[^/]*\/lib\/router)\/index\.js$/, ({ exports }) => {
    const { hookRouters }: typeof import("./express") = require("./express");
    hookRouters(exports.prototype?.handle ? exports.prototype : exports);
  });
}
