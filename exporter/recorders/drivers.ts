// Which file of which library calls for which instrumentation. None is loaded before the app loads its library.
import type { Config } from "../../config/schema";
import { watchModules } from "../runtime/module-hook";
import { guard } from "../runtime/report";
import type { DriverSpans } from "../tracing/driver-spans";
import type { DriverSetup, LibraryFile } from "../tracing/standard-instrumentation";
import { watchBundledFiles } from "./bundled-drivers";
import { watchNodeHttp } from "./calls/drivers/node-http";
import { watchUndici } from "./calls/drivers/undici";
import { dispatchAsCaller, noteQueuedCalls } from "./calls/drivers/undici-pools";
import { watchFiles } from "./library-files";
import { CALLBACK_BINDERS } from "./queries/drivers/callbacks";

interface Driver {
  instrument(file: LibraryFile, setup: DriverSetup): void;
}

type FileListener = (file: LibraryFile) => void;

export function watchDrivers({ queries, cache, calls }: Config["recorders"], spans: DriverSpans): void {
  const setup = { spans, values: queries !== false && queries.values };
  const watchers: [RegExp, FileListener][] = [];
  const watch = (pattern: string, listener: FileListener): void => {
    watchers.push([new RegExp(`^${pattern}$`), listener]);
    watchFiles(pattern, listener);
  };
  const instrument = (pattern: string, load: () => Driver): void =>
    watch(pattern, (file) => load().instrument(file, setup));

  if (queries) {
    instrument("pg/lib/(?:native/)?client", () => require("./queries/drivers/pg"));
    instrument("mysql2/lib/connection", () => require("./queries/drivers/mysql2"));
    instrument("mongodb/lib/cmap/connection", () => require("./queries/drivers/mongodb"));
  }
  if (cache) {
    instrument("ioredis/built/(?:Redis|redis/index)", () => require("./cache/drivers/ioredis"));
    instrument("@redis/client/dist/lib/(?:client/index|(?:client|cluster)/multi-command)", () =>
      require("./cache/drivers/node-redis"),
    );
  }
  if (calls) {
    watchNodeHttp(spans);
    watchUndici(spans);
    watchModules(/\/node_modules\/undici\/lib\/(?:dispatcher|node)\/fixed-queue\.js$/, noteQueuedCalls);
    watchModules(/\/node_modules\/undici\/lib\/(?:dispatcher\/)?dispatcher-base\.js$/, dispatchAsCaller);
  }
  // Last, so that these wrappers lie outside the instrumentations'.
  for (const [file, bind] of Object.entries(CALLBACK_BINDERS)) watch(file, ({ exports }) => bind(exports));
  watchBundledFiles((file) => {
    for (const [pattern, listener] of watchers) if (pattern.test(file.path)) guard(() => listener(file));
  });
}
