// A driver that we do not hook is recorded all the same if the app's own OpenTelemetry makes spans of its queries.
import { watchModules } from "../../runtime/module-hook";
import { appRegistry } from "../../tracing/app-sdk";
import { isCache, systemOf } from "../../tracing/attributes";
import type { SpanData } from "../../tracing/span-data";
import { isLoadedByApp, withSlashes } from "./app-modules";
import type { Library } from "./library";

const MAX_SYSTEMS = 50;
const API = /\/node_modules\/@opentelemetry\/api\//;
const INSTRUMENTATION = /\/node_modules\/(@opentelemetry\/instrumentation-[\w-]+|@prisma\/instrumentation)\//;

export class AppSpans {
  readonly #systems = new Set<string>();
  readonly #instrumentations = new Set<string>();

  constructor() {
    watchModules(INSTRUMENTATION, ({ filename }) => {
      this.#instrumentations.add(String(INSTRUMENTATION.exec(withSlashes(filename))?.[1]));
    });
  }

  note({ attributes }: SpanData): void {
    const system = systemOf(attributes);
    if (system !== "" && !isCache(system) && this.#systems.size < MAX_SYSTEMS) this.#systems.add(system);
  }

  cover({ system, instrumentation }: Library): boolean {
    if (instrumentation && this.#instrumentations.has(instrumentation[0])) return true;
    return [...this.#systems].some((seen) => system && (seen === "other_sql" || system.test(seen)));
  }

  /** Whether the app has an SDK or calls the API itself, so that such spans may yet come. */
  mayCome(): boolean {
    return Boolean(appRegistry().trace) || isLoadedByApp(API, (parent) => !parent.includes("/node_modules/"));
  }
}
