// Its native classes are hooked, since `pragma` and `transaction` go round the JavaScript ones.
import { noteRecorded } from "../../../../runtime/coverage";
import { wrapMethod } from "../../../../runtime/wrap-method";
import type { DriverSetup } from "../../../../tracing/standard-instrumentation";
import { timeDatabase, timeStatements, valuesOf } from "./timing";

type Addon = Record<"Database" | "Statement", { prototype: object }>;

export function instrument({ Database, Statement }: Addon, setup: DriverSetup): void {
  const boundValues = new WeakMap<object, unknown[]>();
  if (setup.values) {
    const bind = wrapMethod<object>(Statement.prototype, "bind", function (...args): unknown {
      const result = bind.apply(this, args);
      boundValues.set(this, args);
      return result;
    });
  }
  timeDatabase(setup, Database.prototype);
  timeStatements(setup, Statement.prototype, (statement, args) => [
    Reflect.get(statement, "source"),
    valuesOf(boundValues.get(statement) ?? args),
  ]);
  noteRecorded("better-sqlite3");
}
