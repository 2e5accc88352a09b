import { MongoDBInstrumentation } from "@opentelemetry/instrumentation-mongodb";
import { guard } from "../../../runtime/report";
import {
  type Adapter,
  applyPatch,
  type DriverSetup,
  type LibraryFile,
} from "../../../tracing/standard-instrumentation";
import { commandBody, shapeOf } from "../fingerprint/document";
import { statementAttributes } from "./sql-spans";

const HOUSEKEEPING = /^(?:hello|ismaster|ping|saslStart|saslContinue|authenticate|endSessions|killCursors)$/i;

function commandAdapter(setup: DriverSetup): Adapter {
  return (connection, args, traced, original) => {
    const command = Object(args[1]);
    const [operation] = Object.keys(command);
    if (!operation || HOUSEKEEPING.test(operation)) return original.apply(connection, args);
    const body = commandBody(command, operation);
    const attributes = guard(() => statementAttributes(setup, shapeOf(body), body)) ?? {};
    const collection = operation === "getMore" ? command.collection : command[operation];
    attributes["db.collection.name"] = typeof collection === "string" ? collection : "";
    return setup.spans.withAttributes(attributes, () => traced.apply(connection, args));
  };
}

export function instrument(file: LibraryFile, setup: DriverSetup): void {
  // Its serializer is given only the first document of an insert, so the adapter writes the statement.
  const instrumentation = new MongoDBInstrumentation({
    enabled: false,
    requireParentSpan: false,
    dbStatementSerializer: () => "",
  });
  applyPatch(instrumentation, file, { spans: setup.spans, adapters: { command: commandAdapter(setup) } });
}
