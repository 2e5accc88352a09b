import { RedisInstrumentation } from "@opentelemetry/instrumentation-redis";
import { noteRecorded } from "../../../runtime/coverage";
import {
  applyPatch,
  type DriverSetup,
  type LibraryFile,
  traceAlways,
  traceMethod,
} from "../../../tracing/standard-instrumentation";
import type { Method } from "../../../tracing/wrap-beside-otel";
import { commandOnly, hitsOf, noteHits } from "./redis-replies";

interface Patcher {
  _traceClientCommand(send: Method, client: unknown, args: unknown[], command: string[]): unknown;
}

export function instrument(file: LibraryFile, { spans }: DriverSetup): void {
  const instrumentation = new RedisInstrumentation({
    enabled: false,
    dbStatementSerializer: commandOnly,
    responseHook: (span, command, _args, reply) => noteHits(span, hitsOf(String(command), reply)),
  });
  const patcher: Patcher = Reflect.get(instrumentation, "instrumentationV4_V5");
  const adapters = {
    sendCommand: traceAlways,
    addCommand: traceAlways,
    exec: traceAlways,
    execAsPipeline: traceAlways,
  };
  applyPatch(instrumentation, file, { spans, adapters, wrapper: patcher });
  const { commandsExecutor, sendCommand } = file.exports.default.prototype;
  if (commandsExecutor && sendCommand && file.module) traceVersion4Commands(file.module, patcher);
  noteRecorded("redis");
}

/**
 * The command methods of node-redis 4 go round `sendCommand`. The instrumentation reaches them only while
 * the library loads, which is usually over, so each is handed to its tracing here.
 */
function traceVersion4Commands(module: NodeJS.Module, patcher: Patcher): void {
  for (const name of Object.keys(module.require("./commands").default)) {
    // "clientInfo" and "CLIENT_INFO" both send CLIENT.
    const command = name.replace(/^(client|cluster|command)[A-Z].*|_.*/, "$1");
    const trace = (original: Method): Method =>
      function (...args) {
        return patcher._traceClientCommand(original, this, args, [command]);
      };
    traceMethod(module.exports.default.prototype, name, traceAlways, trace);
  }
}
