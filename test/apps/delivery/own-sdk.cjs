// Prints a line for every span that its own SDK gets.
const { SpanKind } = require("@opentelemetry/api");
const { HttpInstrumentation } = require("@opentelemetry/instrumentation-http");
const { IORedisInstrumentation } = require("@opentelemetry/instrumentation-ioredis");
const { NodeSDK } = require("@opentelemetry/sdk-node");

const printer = {
  onStart() {},
  onEnd: (span) => process.stdout.write(`${span.kind === SpanKind.SERVER ? "server span" : span.name}\n`),
  async forceFlush() {},
  async shutdown() {},
};
new NodeSDK({
  spanProcessors: [printer],
  metricReaders: [],
  logRecordProcessors: [],
  instrumentations: [new HttpInstrumentation(), new IORedisInstrumentation({ requireParentSpan: false })],
}).start();

require("../plain.cjs");
