// Also serves `@libsql/client` with a local file or an embedded replica.
import { noteRecorded } from "../../../../runtime/coverage";
import type { DriverSetup, LibraryFile } from "../../../../tracing/standard-instrumentation";
import { statementsOf } from "./libsql-texts";
import { timeDatabase, timeStatements, valuesOf } from "./timing";

export function instrument({ exports: Database }: LibraryFile, setup: DriverSetup): void {
  const statements = statementsOf(Database);
  statements.onPrototype = (prototype) =>
    timeStatements(setup, prototype, (statement, args) => [statements.texts.get(statement), valuesOf(args)]);
  if (statements.prototype) statements.onPrototype(statements.prototype);
  timeDatabase(setup, Database.prototype);
  noteRecorded("libsql");
}
