// What the drivers' hooks need to know of the time before a server listens.
import { isBuiltin } from "node:module";
import { noteEmitterClasses } from "../runtime/emitter-classes";
import { watchModules } from "../runtime/module-hook";

type LibsqlTexts = typeof import("./queries/drivers/sqlite/libsql-texts");

export function watchDriversEarly(): void {
  noteEmitterClasses();
  watchModules(/\/node_modules\/libsql\/(?:index|promise)\.js$/, ({ exports }) =>
    (require("./queries/drivers/sqlite/libsql-texts") as LibsqlTexts).statementsOf(exports),
  );
  // For its tag stores, which earlier releases lack.
  if (Number.parseInt(process.versions.node, 10) >= 24 && isBuiltin("node:sqlite"))
    require("./queries/drivers/sqlite/node-sqlite-module");
}
