import type { DriverSetup } from "../../../../tracing/standard-instrumentation";
import { sqlite, watchTagStores } from "./node-sqlite-module";
import { type CallReader, timeDatabase, timeStatements, valuesOf } from "./timing";

const readStatement: CallReader = (statement, args) => {
  try {
    return [Reflect.get(statement, "sourceSQL"), valuesOf(args)];
  } catch {
    // Its database is closed.
    return [undefined];
  }
};

const readTemplate: CallReader = (_store, [strings, ...values]) => [
  Array.isArray(strings) ? strings.join("?") : undefined,
  values.length > 0 ? values : undefined,
];

export function instrument(setup: DriverSetup): void {
  timeDatabase(setup, sqlite.DatabaseSync.prototype);
  timeStatements(setup, sqlite.StatementSync.prototype, readStatement);
  watchTagStores((store) => timeStatements(setup, store, readTemplate));
}
