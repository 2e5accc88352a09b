// SvelteKit 3 keeps the app's server hooks, or its own defaults, in one object, which a chunk of the build exports.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { unitStorage } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import { callInUnit } from "../own-context";
import { noteRoute, type Params } from "../route";
import { type Exports, entryFile, withExports } from "./build-files";

interface Event {
  route: { id: string | null };
  params: Params;
  isSubRequest: boolean;
  /** Its route is that of the calling page, and its path names the function. */
  isRemoteRequest: boolean;
}

interface Handling {
  event: Event;
  resolve(...args: unknown[]): unknown;
}

/** As in /(shop)/cart, which is served at /cart. */
const GROUP = /\/\([^/]+\)(?=\/|$)/g;

function observed(input: Handling): Handling {
  const unit = unitStorage.getStore();
  const { route, params, isSubRequest, isRemoteRequest } = input.event;
  if (unit && route.id && !isSubRequest && !isRemoteRequest)
    noteRoute(unit, { template: route.id.replace(GROUP, "") || "/", params, wasPassedOn: () => false });
  return { ...input, resolve: (...args) => callInUnit(unit, input.resolve, undefined, args) };
}

function isHooks(value: unknown): value is object {
  return value instanceof Object && Object.hasOwn(value, "handle") && Object.hasOwn(value, "handleError");
}

function hookHooks(exports: Exports): void {
  const hooks = Object.values(exports).find(isHooks);
  if (!hooks) return;
  const handle = wrapMethod(hooks, "handle", function (input): unknown {
    return handle.call(this, guard(() => observed(input as Handling)) ?? input);
  });
  const handleError = wrapMethod(hooks, "handleError", function (input): unknown {
    const { kind, error } = input as { kind: string; error: unknown };
    // The other kinds are the app's own `error(404)`, and requests that SvelteKit refuses.
    if (kind === "unknown") unitStorage.getStore()?.noteThrown(error);
    return handleError.call(this, input);
  });
  noteRecorded("@sveltejs/kit");
}

/** The chunk holds no code of the app's, so loading it does no harm in a process that serves something else. */
function hookBuild(folder: string): void {
  const chunks = join(folder, "server/chunks");
  if (!existsSync(join(folder, "adapter-node.js")) || !existsSync(chunks)) return;
  const chunk = readdirSync(chunks)
    .filter((name) => /^internal\d*\.js$/.test(name))
    .map((name) => join(chunks, name))
    .find((file) => readFileSync(file, "utf8").includes("function set_hooks("));
  if (chunk) withExports(chunk, hookHooks);
}

/** The program is in the build, or is a server of the app's own beside it. */
export function hookSvelteKitBuild(): void {
  const entry = resolve(dirname(entryFile()));
  for (const folder of new Set([entry, join(entry, "build"), resolve("build")])) hookBuild(folder);
}
