// OpenTelemetry as its guides set it up. BENCH_OTEL lists the parts: express, pg, otlp.
process.env.OTEL_METRICS_EXPORTER = "none";
process.env.OTEL_LOGS_EXPORTER = "none";
const { NodeSDK, tracing } = require("@opentelemetry/sdk-node");
const { HttpInstrumentation } = require("@opentelemetry/instrumentation-http");

const parts = process.env.BENCH_OTEL.split(",");
const instrumentations = [new HttpInstrumentation()];
if (parts.includes("express")) {
  instrumentations.push(new (require("@opentelemetry/instrumentation-express").ExpressInstrumentation)());
}
if (parts.includes("pg"))
  instrumentations.push(new (require("@opentelemetry/instrumentation-pg").PgInstrumentation)());

function exportingProcessor() {
  const { OTLPTraceExporter } = require("@opentelemetry/exporter-trace-otlp-proto");
  return new tracing.BatchSpanProcessor(new OTLPTraceExporter({ url: process.env.BENCH_SINK }));
}

function countingProcessor() {
  globalThis.serverSpans = 0;
  const nothing = async () => {};
  return { onStart() {}, onEnd: () => globalThis.serverSpans++, forceFlush: nothing, shutdown: nothing };
}

const processor = parts.includes("otlp") ? exportingProcessor() : countingProcessor();
globalThis.flushTelemetry = () => processor.forceFlush();
new NodeSDK({ spanProcessors: [processor], instrumentations }).start();
