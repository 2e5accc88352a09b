// The drivers that take more to find than a CommonJS file.
import { isBuiltin } from "node:module";
import { watchAddons } from "../../../runtime/addon-hook";
import { importedExports } from "../../../runtime/installed-packages";
import { guard } from "../../../runtime/report";
import type { DriverSetup } from "../../../tracing/standard-instrumentation";
import { watchFiles } from "../../library-files";
import { watchBundledQueries } from "./postgres/bundled";
import { watchChannel } from "./postgres/channel";
import { hookQueryClass } from "./postgres/query-class";

/** Without `setup`, callbacks keep their request and nothing is recorded. */
export function watchPostgres(setup: DriverSetup | undefined): void {
  if (setup) watchChannel(setup);
  watchFiles("postgres/cjs/src/query", ({ exports }) => hookQueryClass(exports.Query.prototype, setup));
  watchBundledQueries((prototype) => hookQueryClass(prototype, setup));
  for (const { Query } of importedExports("postgres", "src/query.js"))
    guard(() => hookQueryClass(Query.prototype, setup));
}

export function watchSqlite(setup: DriverSetup): void {
  watchAddons((addon) => {
    if (addon?.StatementIterator && addon.Statement && addon.Database && addon.Backup)
      (require("./sqlite/better-sqlite3") as typeof import("./sqlite/better-sqlite3")).instrument(
        addon,
        setup,
      );
  });
  if (isBuiltin("node:sqlite"))
    guard(() => (require("./sqlite/node-sqlite") as typeof import("./sqlite/node-sqlite")).instrument(setup));

  const hookRemote = (exports: object): void =>
    (require("./sqlite/libsql-remote") as typeof import("./sqlite/libsql-remote")).instrument(exports, setup);
  for (const file of ["hrana", "http", "ws"]) {
    watchFiles(`@libsql/client/lib-cjs/${file}`, ({ exports }) => hookRemote(exports));
    for (const exports of importedExports("@libsql/client", `lib-esm/${file}.js`, ["@prisma/adapter-libsql"]))
      guard(() => hookRemote(exports));
  }
}
