const { once } = require("node:events");
const { SpanKind, trace } = require("@opentelemetry/api");

// Taken before any provider exists, as libraries do.
const tracer = trace.getTracer("shop");
let redis;

async function work(request) {
  const span = tracer.startSpan("find user", {
    kind: SpanKind.CLIENT,
    attributes: {
      "db.system": "sqlite",
      "db.statement": "SELECT * FROM users WHERE email = 'ada@example.test'",
      "url.full": "http://db.test/query?password=planted-in-span",
      note: `asked for ${request.url}`,
    },
  });
  span.end();
  if (process.env.REDIS) {
    redis ??= new (require("ioredis"))(process.env.REDIS);
    await redis.get("key");
  }
  await (await fetch(`${process.env.SINK}/by-fetch`)).text();
  const [response] = await once(require("node:http").get(`${process.env.SINK}/by-http`), "response");
  await response.toArray();
}

module.exports = (request, response) => {
  if (request.url === "/start") {
    require("./own-tracing.cjs")();
    response.end();
  } else if (request.url === "/counted") {
    globalThis.countedRequests().then((count) => response.end(String(count)));
  } else {
    // From a listener, which is where a context bound to the wrong span would show.
    request.resume().on("end", () =>
      tracer.startActiveSpan("work", async (span) => {
        await work(request);
        span.end();
        response.end("ok");
      }),
    );
  }
};
