// The standard HTTP instrumentation is what makes a row: the rows follow what it is made to do.
import { once } from "node:events";
import http2 from "node:http2";
import { expect, test } from "vitest";
import { sendRaw } from "../../../support/http.mjs";
import { fixtureApp, PRELOAD, ROOT, sandbox } from "../../../support/sandbox.mjs";
import { eventually } from "../../../support/wait.mjs";

function startWith(box, tampering, app = "plain.cjs", env = {}) {
  const file = box.write(
    "tamper.cjs",
    `const { HttpInstrumentation } = require(${JSON.stringify(`${ROOT}/node_modules/@opentelemetry/instrumentation-http`)});
     const { prototype } = HttpInstrumentation;
     ${tampering}`,
  );
  return box.startApp(fixtureApp(app), { env: { NODE_OPTIONS: `${PRELOAD} --require ${file}`, ...env } });
}

test("without the instrumentation the app answers, and each request is a counted loss", async () => {
  const box = sandbox();
  const app = await startWith(box, "prototype._incomingRequestFunction = (_, original) => original;");
  for (const path of ["/a", "/b"]) expect((await app.send(path)).text).toBe("ok");
  await eventually(async () =>
    expect(await box.sql("SELECT toUInt32(sum(requests)) AS lost FROM losses")).toEqual([{ lost: 2 }]),
  );
  await box.requests(0);
  expect(app.stderr).toContain("the HTTP instrumentation made no span");
});

test("a row has what the instrumentation's span says, for HTTP/2 and upgrades too", async () => {
  const box = sandbox();
  const tampering = `
    const { _startHttpSpan, _closeHttpSpan } = prototype;
    prototype._startHttpSpan = function (name, options, context) {
      Object.assign(options.attributes, { "user_agent.original": "from the span", "network.peer.address": "198.51.100.7" });
      return _startHttpSpan.call(this, name, options, context);
    };
    prototype._closeHttpSpan = function (span, ...rest) {
      span.setAttribute("http.response.status_code", span.attributes["http.response.status_code"] + 1);
      return _closeHttpSpan.call(this, span, ...rest);
    };`;
  const app = await startWith(box, tampering, "capture/protocols.cjs");
  const ports = await eventually(() => JSON.parse(app.stdout));
  await app.send("/head");
  await sendRaw(app.port, "CONNECT denied.test:443 HTTP/1.1\r\n\r\n");
  const session = http2.connect(`http://127.0.0.1:${ports.raw}`);
  await once(session.request({ ":path": "/raw", ":method": "POST" }).end().resume(), "end");
  session.close();

  const fromSpan = { user_agent: "from the span", ip: "198.51.100.7" };
  expect(await box.requests(3)).toMatchObject([
    { ...fromSpan, path: "/head", status: 202 },
    { ...fromSpan, method: "CONNECT", status: 404 },
    { ...fromSpan, http_version: "2.0", status: 203 },
  ]);
});

test("limits that are meant for the app's SDK cut nothing, and the response gains no listener", async () => {
  const box = sandbox();
  const app = `require("node:http").createServer((_, response) => response.end(String(response.eventNames().map(String))))
    .listen(process.env.PORT, "127.0.0.1");`;
  const env = { OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT: "3", OTEL_ATTRIBUTE_COUNT_LIMIT: "1" };
  const { send } = await box.startApp(box.write("app.cjs", app), { env });
  expect((await send("/", { method: "DELETE" })).text).toBe("finish");
  expect(await box.requests(1)).toMatchObject([{ method: "DELETE", ip: "127.0.0.1", status: 200 }]);
});
