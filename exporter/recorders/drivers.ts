// Which file of which library calls for which instrumentation. None is loaded before the app loads its library.
import type { Config } from "../../config/schema";
import { watchModules } from "../runtime/module-hook";
import type { DriverSpans } from "../tracing/driver-spans";
import type { DriverSetup } from "../tracing/standard-instrumentation";
import { watchNodeHttp } from "./calls/drivers/node-http";
import { watchUndici } from "./calls/drivers/undici";
import { dispatchAsCaller, noteQueuedCalls } from "./calls/drivers/undici-pools";
import { CALLBACK_BINDERS } from "./queries/drivers/callbacks";

interface Driver {
  instrument(module: NodeJS.Module, setup: DriverSetup): void;
}

function watch(file: string, listener: (module: NodeJS.Module) => void): void {
  watchModules(new RegExp(`/node_modules/${file}\\.js$`), listener);
}

export function watchDrivers({ queries, cache, calls }: Config["recorders"], spans: DriverSpans): void {
  const setup = { spans, values: queries !== false && queries.values };
  const instrument = (file: string, load: () => Driver): void =>
    watch(file, (module) => load().instrument(module, setup));

  if (queries) {
    instrument("pg/lib/(?:native/)?client", () => require("./queries/drivers/pg"));
    instrument("mysql2/lib/connection", () => require("./queries/drivers/mysql2"));
    instrument("mongodb/lib/cmap/connection", () => require("./queries/drivers/mongodb"));
  }
  if (cache) {
    watch("ioredis/built/[Cc]ommand", (module) =>
      (require("./cache/drivers/ioredis") as typeof import("./cache/drivers/ioredis")).markSenders(module),
    );
    instrument("ioredis/built/(?:Redis|redis/index)", () => require("./cache/drivers/ioredis"));
    instrument("@redis/client/dist/lib/(?:client/index|(?:client|cluster)/multi-command)", () =>
      require("./cache/drivers/node-redis"),
    );
  }
  if (calls) {
    watchNodeHttp(spans);
    watchUndici(spans);
    watch("undici/lib/(?:dispatcher|node)/fixed-queue", noteQueuedCalls);
    watch("undici/lib/(?:dispatcher/)?dispatcher-base", dispatchAsCaller);
  }
  // Last, so that these wrappers lie outside the instrumentations'.
  for (const [file, bind] of Object.entries(CALLBACK_BINDERS)) watch(file, ({ exports }) => bind(exports));
}
