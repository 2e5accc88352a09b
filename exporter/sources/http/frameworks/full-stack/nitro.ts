// Nuxt's server is Nitro 2. Its hooks are public, and a chunk of its build exports the function that gives them.
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { unitStorage } from "../../../../runtime/unit-of-work";
import { type Exports, withExports } from "./build-files";
import { followEvent, type H3Error, type H3Event, thrownBehind } from "./h3-event";

interface NitroHooks {
  hook(name: "request", listener: (event: H3Event) => void): void;
  hook(name: "error", listener: (error: H3Error, context?: { event?: H3Event }) => void): void;
}

const CHUNKS = ["chunks/nitro/nitro.mjs", "chunks/_/nitro.mjs"];
const NUXT_CHUNK = "chunks/routes/renderer.mjs";

/** By the context, not the event: a page that fetches from a failing server route has that error too. */
function noteFailure(error: H3Error): void {
  if (error.unhandled || (error.statusCode ?? 500) >= 500)
    unitStorage.getStore()?.noteThrown(thrownBehind(error));
}

function hookApp(exports: Exports, library: string): void {
  // The names of exports are minified, and those of functions are kept.
  const useApp = Object.values(exports).find(
    (value): value is () => { hooks: NitroHooks } =>
      typeof value === "function" && value.name === "useNitroApp",
  );
  if (!useApp) return;
  const { hooks } = useApp();
  hooks.hook("request", (event) => guard(() => followEvent(event)));
  // Those without an event are uncaught, and recorded as such.
  hooks.hook("error", (error, context) => guard(() => context?.event && noteFailure(error)));
  noteRecorded(library);
}

/** Whether the process runs such a build. */
export function hookNitroBuild(): boolean {
  const entry = (globalThis as { _importMeta_?: { url?: string } })._importMeta_?.url;
  if (!entry?.startsWith("file:")) return false;
  const folder = dirname(fileURLToPath(entry));
  const chunk = CHUNKS.map((name) => join(folder, name)).find(existsSync);
  const library = existsSync(join(folder, NUXT_CHUNK)) ? "nuxt" : "nitropack";
  if (chunk) withExports(chunk, (exports) => hookApp(exports, library));
  return Boolean(chunk);
}
