// Sends spans to the OTLP endpoint that the environment names.
import { createRequire } from "node:module";
import { detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import { BatchSpanProcessor, type ReadableSpan, type SpanExporter } from "@opentelemetry/sdk-trace-base";
import { describeError, UsageError } from "../../config/errors";
import type { Identity } from "../../config/identity";
import { inBackground } from "../runtime/background";
import { report } from "../runtime/report";

const EXPORTER_PACKAGES = new Map([
  ["http/protobuf", "@opentelemetry/exporter-trace-otlp-proto"],
  ["http/json", "@opentelemetry/exporter-trace-otlp-http"],
  ["grpc", "@opentelemetry/exporter-trace-otlp-grpc"],
]);
/** Shorter than OpenTelemetry's 10 s, since a send to a collector that is down delays the app's exit. */
const SEND_TIMEOUT_MS = 2000;
/** Shorter than OpenTelemetry's 5 s, since what waits is lost when a signal ends the process. */
const BATCH_DELAY_MS = 500;

/** The variable for traces wins over that for all signals. */
export function otlpSetting(name: string): string | undefined {
  const { env } = process;
  return env[`OTEL_EXPORTER_OTLP_TRACES_${name}`]?.trim() || env[`OTEL_EXPORTER_OTLP_${name}`]?.trim();
}

/** One of sdk-node's exporters, without the rest of it, which would take OpenTelemetry's globals. */
function loadExporter(): SpanExporter {
  const protocol = otlpSetting("PROTOCOL") || "http/protobuf";
  const name = EXPORTER_PACKAGES.get(protocol);
  if (!name) {
    const expected = [...EXPORTER_PACKAGES.keys()].join(", ");
    throw new UsageError(`OTEL_EXPORTER_OTLP_PROTOCOL: expected one of ${expected}, got "${protocol}"`);
  }
  const { OTLPTraceExporter } = createRequire(require.resolve("@opentelemetry/sdk-node"))(name);
  const exporter: SpanExporter = new OTLPTraceExporter(
    otlpSetting("TIMEOUT") ? {} : { timeoutMillis: SEND_TIMEOUT_MS },
  );
  return {
    export: (spans, done) =>
      exporter.export(spans, (result) => {
        if (result.error)
          report(new Error(`the OTLP endpoint took no spans: ${describeError(result.error)}`));
        done(result);
      }),
    shutdown: () => exporter.shutdown(),
  };
}

export function otlpSender(identity: Identity): (spans: ReadableSpan[]) => void {
  const options = process.env.OTEL_BSP_SCHEDULE_DELAY ? {} : { scheduledDelayMillis: BATCH_DELAY_MS };
  const batcher = new BatchSpanProcessor(loadExporter(), options);
  // Failures were reported by the exporter.
  process.on("beforeExit", () => void batcher.forceFlush().catch(() => undefined));
  const resource = resourceFromAttributes({
    ...detectResources({ detectors: [envDetector] }).attributes,
    "service.name": identity.service,
    "service.version": identity.release || undefined,
    "deployment.environment.name": identity.environment || undefined,
    "host.name": identity.hostname,
    "process.pid": process.pid,
    "telemetry.sdk.language": "nodejs",
  });

  return (spans) =>
    inBackground(() => {
      for (const span of spans) batcher.onEnd({ ...span, resource });
    });
}
