import { RedisInstrumentation } from "@opentelemetry/instrumentation-redis";
import { commandOnly, hitsOf, noteHits } from "./redis-replies";
import { applyPatch, type DriverSetup, isolate, takeOverWrapping, traceAlways } from "./standard";

export function instrument(module: NodeJS.Module, { spans }: DriverSetup): void {
  const instrumentation = new RedisInstrumentation({
    enabled: false,
    dbStatementSerializer: commandOnly,
    responseHook: (span, command, _args, reply) => noteHits(span, hitsOf(String(command), reply)),
  });
  isolate(instrumentation, spans);
  // It leaves the patching to an instrumentation of its own.
  takeOverWrapping(Reflect.get(instrumentation, "instrumentationV4_V5"), {
    sendCommand: traceAlways,
    addCommand: traceAlways,
    exec: traceAlways,
    execAsPipeline: traceAlways,
  });
  applyPatch(instrumentation, module);
}
