// The routers that come as ES modules, which no hook sees load. `require` of the same file gives the same classes.
import { join } from "node:path";
import { noteRecorded } from "../../../runtime/coverage";
import { installedCopies } from "../../../runtime/installed-packages";

const adonis = (): typeof import("./adonis") => require("./adonis");
const elysia = (): typeof import("./elysia") => require("./elysia");

function attempt(hook: () => void): void {
  try {
    hook();
  } catch {
    // A version with other files, or a Node that cannot require an ES module: it then counts as not recorded.
  }
}

export function hookImportedAdonis(): void {
  for (const server of installedCopies("@adonisjs/http-server", installedCopies("@adonisjs/core")))
    for (const middleware of installedCopies("@poppinss/middleware", [server]))
      attempt(() => {
        adonis().hookAdonis(server, middleware);
        noteRecorded("@adonisjs/core");
      });
}

/** Call it while Elysia loads, when only its router is ready. The rest can be reached once that is used. */
export function hookImportedElysia(): void {
  for (const folder of installedCopies("elysia")) {
    const hookAdapter = (): void =>
      elysia().hookElysiaAdapter(
        require(join(folder, "dist/adapter/web-standard/index.mjs")).WebStandardAdapter,
      );
    for (const router of installedCopies("memoirist", [folder]))
      attempt(() => {
        const { Memoirist } = require(join(router, "dist/index.mjs"));
        elysia().hookElysiaRouter(Memoirist.prototype, () => attempt(hookAdapter));
      });
  }
}
