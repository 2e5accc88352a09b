// Which file of which library calls for which instrumentation. Most load only when the app loads its library.
import type { Config } from "../../config/schema";
import { watchModules } from "../runtime/module-hook";
import { guard } from "../runtime/report";
import type { DriverSpans } from "../tracing/driver-spans";
import type { DriverSetup, LibraryFile, TimedQueries } from "../tracing/standard-instrumentation";
import { watchBundledFiles } from "./bundled-drivers";
import { watchNodeHttp } from "./calls/drivers/node-http";
import { watchUndici } from "./calls/drivers/undici";
import { dispatchAsCaller, noteQueuedCalls } from "./calls/drivers/undici-pools";
import { watchFiles } from "./library-files";
import { CALLBACK_BINDERS } from "./queries/drivers/callbacks";
import { watchPostgres, watchSqlite } from "./queries/drivers/watch";

interface Driver {
  instrument(file: LibraryFile, setup: DriverSetup): void;
}

type Mariadb = typeof import("./queries/drivers/mariadb");
type FileListener = (file: LibraryFile) => void;

export function watchDrivers(
  { queries, cache, calls }: Config["recorders"],
  spans: DriverSpans,
  timed: TimedQueries,
): void {
  const setup = { spans, timed, values: queries !== false && queries.values };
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
    instrument("mysql/lib/protocol/Protocol", () => require("./queries/drivers/mysql"));
    instrument("libsql/(?:index|promise)", () => require("./queries/drivers/sqlite/libsql"));
    watchSqlite(setup);
  }
  // These hooks also give callbacks their request, which is wanted with or without queries.
  const querySetup = queries ? setup : undefined;
  watchPostgres(querySetup);
  watch("mariadb/lib/cmd/command", (file) =>
    (require("./queries/drivers/mariadb") as Mariadb).instrument(file, querySetup),
  );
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
