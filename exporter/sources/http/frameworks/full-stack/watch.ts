import { watchModules } from "../../../../runtime/module-hook";

const h3One = (): typeof import("./h3-1") => require("./h3-1");

/** The one CommonJS file among these frameworks. The rest is found in running.ts, once a server listens. */
export function watchFullStack(): void {
  watchModules(/\/node_modules\/h3\/dist\/index\.cjs$/, ({ exports }) => h3One().hookH3One(exports));
}
