// These frameworks are ES modules or bundled into the app's build, so no hook sees them load. Each is looked for in the
// running process, when its first server listens.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { installedCopies } from "../../../../runtime/installed-packages";
import { guard } from "../../../../runtime/report";
import type { UnitOfWork } from "../../../../runtime/unit-of-work";
import { watchAstro } from "./astro";
import { hookH3One } from "./h3-1";
import { hookH3Two } from "./h3-2";
import { hookNitroBuild } from "./nitro";
import { watchNitroDevProxy } from "./nitro-dev";
import { hookServedBuild, readServedRoute } from "./react-router";
import { hookSvelteKitBuild } from "./sveltekit";
import { readWhatIsLeft } from "./when-over";

function hookImportedH3(): void {
  for (const folder of installedCopies("h3")) {
    try {
      const manifest = join(folder, "package.json");
      const { version } = JSON.parse(readFileSync(manifest, "utf8"));
      if (version.startsWith("1.")) hookH3One(require(join(folder, "dist/index.mjs")));
      else hookH3Two(createRequire(manifest)("h3"));
    } catch {
      // A version with other files, or a Node that cannot require an ES module: rows then have no route.
    }
  }
}

export function hookRunningFullStack(): void {
  // Nitro's build holds its own h3.
  if (!guard(hookNitroBuild)) guard(hookImportedH3);
  for (const hook of [watchNitroDevProxy, hookSvelteKitBuild, watchAstro, hookServedBuild]) guard(hook);
}

/** Call it when the response is over, before the route is taken. */
export function settleFullStack(unit: UnitOfWork, status: number): void {
  readWhatIsLeft(unit, status);
  guard(() => readServedRoute(unit));
}
