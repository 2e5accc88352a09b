// An app with its own SDK and no preload. It is also copied next to SDK 3, so it requires nothing of ours by path.
const { context, SpanKind, trace } = require("@opentelemetry/api");
const { HttpInstrumentation } = require("@opentelemetry/instrumentation-http");
const { resourceFromAttributes } = require("@opentelemetry/resources");
const { NodeSDK } = require("@opentelemetry/sdk-node");
const { ReqhouseExporter } = require("reqhouse");

// Given an exporter, NodeSDK puts a BatchSpanProcessor in front of it.
const sdk = new NodeSDK({
  traceExporter: new ReqhouseExporter(JSON.parse(process.env.OPTIONS ?? "{}")),
  instrumentations: [new HttpInstrumentation()],
  resource: resourceFromAttributes({ "service.name": "own-sdk", "service.version": "7.0.0" }),
  autoDetectResources: false,
});
sdk.start();
const tracer = trace.getTracer("app");

require("node:http")
  .createServer((request, response) => {
    const server = trace.getSpan(context.active());
    server.setAttribute("http.route", "/orders/:id");
    tracer.startActiveSpan("handler", (handler) => {
      const attributes = { "db.system.name": "sqlite", "db.query.text": "SELECT * FROM orders WHERE id = 7" };
      for (let i = 0; i < 3; i++) tracer.startSpan("query", { kind: SpanKind.CLIENT, attributes }).end();
      if (request.url.includes("fail")) {
        const error = new RangeError("out of stock");
        for (const span of [handler, server]) span.recordException(error);
        response.statusCode = 500;
      }
      handler.end();
    });
    response.end("ok");
  })
  .listen(process.env.PORT, "127.0.0.1");

process.on("SIGTERM", () => sdk.shutdown().then(() => process.exit(0)));
