// `@libsql/client` with a server, over HTTP or a WebSocket.
import { noteRecorded } from "../../../../runtime/coverage";
import { guard } from "../../../../runtime/report";
import { currentUnit } from "../../../../runtime/unit-of-work";
import { wrapMethod } from "../../../../runtime/wrap-method";
import type { DriverSetup, LibraryFile } from "../../../../tracing/standard-instrumentation";
import { bindCallbacks } from "../callbacks";
import { type Statement, startBatch } from "../sql-spans";

type StatementsReader = (args: unknown[], self: object) => Statement[];

/** A statement is a text, `{ sql, args }` or `[sql, args]`. */
function statementOf(given: unknown, values?: unknown): Statement {
  if (Array.isArray(given)) return [given[0], given[1]];
  const { sql = given, args = values } = Object(given);
  return [sql, args];
}

const one: StatementsReader = ([given, values]) => [statementOf(given, values)];
const many: StatementsReader = ([list]) => (Array.isArray(list) ? list.map((each) => statementOf(each)) : []);

function trace(setup: DriverSetup, prototype: object, readers: Record<string, StatementsReader>): void {
  for (const [name, read] of Object.entries(readers)) {
    if (!(name in prototype)) continue;
    const original = wrapMethod<object>(prototype, name, function (...args): unknown {
      const end = currentUnit() && guard(() => startBatch(setup, "sqlite", read(args, this)));
      const result = original.apply(this, args) as Promise<unknown>;
      if (!end) return result;
      noteRecorded("libsql");
      return result.then(
        (value) => {
          end();
          return value;
        },
        (error) => {
          end(error);
          throw error;
        },
      );
    });
  }
}

/** A transaction begins with its first statement, and without one sends nothing. */
function traceTransactions(setup: DriverSetup, prototype: object): void {
  const begun = new WeakSet<object>();
  const inside =
    (read: StatementsReader): StatementsReader =>
    (args, self) => {
      const begin: Statement[] = begun.has(self) ? [] : [["BEGIN"]];
      begun.add(self);
      return [...begin, ...read(args, self)];
    };
  const ending =
    (text: string): StatementsReader =>
    (_, self) =>
      begun.delete(self) ? [[text]] : [];
  // Its `execute` calls `batch`.
  trace(setup, prototype, {
    batch: inside(many),
    executeMultiple: inside(one),
    commit: ending("COMMIT"),
    rollback: ending("ROLLBACK"),
  });
}

export function instrument(exports: LibraryFile["exports"], setup: DriverSetup): void {
  if (exports.HranaTransaction) traceTransactions(setup, exports.HranaTransaction.prototype);
  const client = (exports.HttpClient ?? exports.WsClient)?.prototype;
  if (!client) return;
  const batch: StatementsReader = (args, self) => [["BEGIN"], ...many(args, self), ["COMMIT"]];
  trace(setup, client, { execute: one, executeMultiple: one, batch, migrate: batch });
  // Its queue would make the HTTP call as the request that came before.
  bindCallbacks(client, "limit");
}
