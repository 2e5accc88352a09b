// An SDK of the app's own, with which Next.js makes all of its spans.
const { NodeSDK, tracing } = require("@opentelemetry/sdk-node");

new NodeSDK({
  spanProcessors: [new tracing.NoopSpanProcessor()],
  autoDetectResources: false,
  metricReaders: [],
  logRecordProcessors: [],
}).start();
