import { EventEmitter } from "node:events";
import { PgInstrumentation } from "@opentelemetry/instrumentation-pg";
import {
  type Adapter,
  applyPatch,
  type DriverSetup,
  type LibraryFile,
} from "../../../tracing/standard-instrumentation";
import { endWithStream, statementAttributes } from "./sql-spans";

interface QueryConfig {
  text?: string;
  name?: string;
  values?: unknown;
  callback?: unknown;
  submit?: unknown;
  /** Where pg-query-stream keeps its statement. */
  cursor?: QueryConfig;
}

function queryAdapter(setup: DriverSetup): Adapter {
  return (client, args, traced, original) => {
    const [first, second] = args;
    const config = (typeof first === "string" ? { text: first } : first) as QueryConfig | undefined;
    if (!config) return original.apply(client, args);
    const { text, name, values } = config.cursor ?? config;
    // A statement that was prepared earlier can be run by its name alone.
    const attributes = statementAttributes(setup, text ?? (name && `EXECUTE ${name}`), values ?? second);
    // The instrumentation looks for the callback in the last place only.
    while (args.at(-1) === undefined) args.pop();
    const hasCallback = typeof args.at(-1) === "function";
    if (config instanceof EventEmitter && !hasCallback && !("callback" in config && config.callback)) {
      endWithStream(setup.spans.start("pg.query", { "db.system.name": "postgresql", ...attributes }), config);
      return original.apply(client, args);
    }
    return setup.spans.withAttributes(attributes, () => traced.apply(client, args));
  };
}

export function instrument(file: LibraryFile, setup: DriverSetup): void {
  const instrumentation = new PgInstrumentation({ enabled: false });
  applyPatch(instrumentation, file, { spans: setup.spans, adapters: { query: queryAdapter(setup) } });
}
