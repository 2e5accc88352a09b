// Calls every export from inside a server bundle.
import { createServer } from "node:http";
import {
  captureException,
  createClient,
  defineConfig,
  defineRecorder,
  identify,
  measure,
  ReqhouseExporter,
  recordCacheRead,
  redact,
  tag,
  track,
  visit,
} from "reqhouse";

const mail = defineRecorder({ kind: "mail" });

const routes = {
  "/calls"() {
    tag({ plan: "pro" });
    identify(7);
    redact("DE0212030");
    captureException(new RangeError("declined DE0212030"));
    recordCacheRead("prices", true);
    mail.record({ name: "receipt" });
    track("purchase");
    visit("product", 1);
    return measure("pricing", () => 5);
  },
  "/client": () => createClient().countRequests({ path: "/exported" }),
  "/visit": () => visit("product", 2, { by: { type: "user", id: 7 } }),
  async "/exporter"() {
    const exporter = new ReqhouseExporter(defineConfig({}));
    const result = await new Promise((resolve) => exporter.export([serverSpan()], resolve));
    await exporter.shutdown();
    return result;
  },
};

function serverSpan() {
  return {
    name: "GET",
    kind: 1,
    spanContext: () => ({ traceId: "1".repeat(32), spanId: "2".repeat(16) }),
    startTime: [Math.floor(Date.now() / 1000), 0],
    duration: [0, 1e6],
    status: { code: 0 },
    attributes: { "http.request.method": "GET", "url.path": "/exported", "http.response.status_code": 200 },
    events: [],
    resource: { attributes: {} },
  };
}

createServer(async (request, response) => {
  try {
    response.end(JSON.stringify(await routes[request.url]()));
  } catch (error) {
    response.writeHead(500).end(error.message);
  }
}).listen(process.env.PORT, "127.0.0.1");
