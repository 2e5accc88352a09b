import { EventEmitter } from "node:events";
import { MySQL2Instrumentation } from "@opentelemetry/instrumentation-mysql2";
import { currentUnit } from "../../../runtime/unit-of-work";
import {
  type Adapter,
  applyPatch,
  type DriverSetup,
  type LibraryFile,
} from "../../../tracing/standard-instrumentation";
import { type Method, wrapBesideOtel } from "../../../tracing/wrap-beside-otel";
import { mysql2Methods } from "./callbacks";
import { endWithCommand, statementAttributes } from "./sql-spans";

const SYSTEM = { "db.system.name": "mysql" };

interface Command extends EventEmitter {
  sql?: string;
  values?: unknown;
  onResult?: Method;
  /** These two are set, and `sql` is not, where the app runs a statement that it prepared itself. */
  statement?: { query: string };
  parameters?: unknown;
}

function queryAdapter(setup: DriverSetup): Adapter {
  return (connection, args, traced, original) => {
    const [first, second, third] = args;
    const query = (typeof first === "string" ? { sql: first } : first) as Command | undefined;
    if (!query) return original.apply(connection, args);
    const attributes = statementAttributes(setup, query.sql, query.values ?? second);
    // A pool hands over a command that it has made, with the callback inside.
    if (typeof second === "function" || typeof third === "function" || query.onResult) {
      return setup.spans.withAttributes(attributes, () => traced.apply(connection, args));
    }
    const command = original.apply(connection, args);
    if (command instanceof EventEmitter) traceCommand(setup, command, attributes);
    return command;
  };
}

function traceCommand(setup: DriverSetup, command: Command, attributes: object): void {
  endWithCommand(setup.spans.start("mysql.query", { ...SYSTEM, ...attributes }), command, "onResult");
}

export function instrument(file: LibraryFile, setup: DriverSetup): void {
  // Masking with nothing keeps the instrumentation from formatting every value into the statement.
  const instrumentation = new MySQL2Instrumentation({
    enabled: false,
    maskStatement: true,
    maskStatementHook: () => "",
  });
  applyPatch(instrumentation, file, {
    spans: setup.spans,
    adapters: { query: queryAdapter(setup), execute: queryAdapter(setup) },
  });

  const original = wrapBesideOtel(mysql2Methods(file.exports), "addCommand", function (...args) {
    const command = args[0] as Command | undefined;
    if (command?.statement && command.sql === undefined && currentUnit()) {
      traceCommand(setup, command, statementAttributes(setup, command.statement.query, command.parameters));
    }
    return original.apply(this, args);
  });
}
