import { createHash, randomBytes } from "node:crypto";
import { connect } from "node:http2";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { fixtureApp, sandbox, suiteSandbox } from "../../support/sandbox.mjs";
import { eventually } from "../../support/wait.mjs";
import { recorded } from "./recorded.mjs";

const APP = fixtureApp("diagnostics/bodies.cjs");
const CAP = 1024;
const JSON_TYPE = { "content-type": "application/json" };

describe("with bodies on", () => {
  const box = suiteSandbox({ config: { bodies: { maxSize: CAP } } });
  let app;
  let calls = 0;
  beforeAll(async () => {
    app = await box.startApp(APP);
  });

  async function exchange(path, { body, headers, method = body ? "POST" : "GET" } = {}) {
    const call = String(++calls);
    const response = await app.send(path, { method, body, headers: { ...headers, "x-call": call } });
    const payload = await eventually(async () => {
      const [row] = await box.sql(`SELECT * FROM payloads WHERE request_headers['x-call'] = '${call}'`);
      return row ?? false;
    });
    return { response, payload };
  }

  test.concurrent("headers, parameters and bodies are stored, and the app's parser gets its body", async () => {
    const body = '{"name":"Zoë","id":9007199254740993,"tags":["a"]}';
    const headers = { ...JSON_TYPE, authorization: "Bearer x", cookie: "a=b" };
    const { response, payload } = await exchange("/echo/7?q=a+b&q=c", { body, headers });
    expect(JSON.parse(response.text).name).toBe("Zoë");
    expect(payload).toMatchObject({
      request_headers: { ...JSON_TYPE, authorization: "[REDACTED]", cookie: "[REDACTED]" },
      response_headers: {
        etag: response.headers.etag,
        date: response.headers.date,
        "set-cookie": "[REDACTED]",
      },
      parameters: { id: "7, 9007199254740993", q: "a b, c", name: "Zoë", tags: '["a"]' },
      request_body: body,
      response_body: response.text,
      flags: [],
    });
  });

  test.concurrent("forms are parsed, and a file stands as its name", async () => {
    const form = new FormData();
    form.set("title", "Café");
    form.set("photo", new Blob([Buffer.of(0, 255)]), "cat.png");
    for (const [content, parameters] of [
      [form, { title: "Café", photo: "cat.png" }],
      [new URLSearchParams({ "a[b]": "é &" }), { "a[b]": "é &" }],
    ]) {
      const encoded = new Response(content);
      const body = Buffer.from(await encoded.arrayBuffer());
      const { payload } = await exchange("/raw", { body, headers: Object.fromEntries(encoded.headers) });
      expect(payload.parameters).toEqual(parameters);
    }
  });

  test.concurrent("binary bodies are base64, cut at the cap", async () => {
    const body = randomBytes(3000);
    const start = body.toString("base64", 0, CAP);
    const { response, payload } = await exchange("/raw", { body });
    expect(response.bytes).toEqual(body);
    expect(payload).toMatchObject({
      request_body: start,
      response_body: start,
      response_headers: { "x-direct": "yes" },
    });
    expect(payload.flags).toEqual([
      "request_truncated",
      "request_base64",
      "response_truncated",
      "response_base64",
    ]);
  });

  test.concurrent.each([
    ["a cut character", Buffer.from(`x${"😀".repeat(CAP)}`), "text/plain", `x${"😀".repeat(255)}`],
    ["UTF-16", Buffer.from("\ufeffZoë", "utf16le"), "text/plain", "Zoë"],
    ["a declared charset", Buffer.from("Zoë", "latin1"), "text/plain; charset=ISO-8859-1", "Zoë"],
  ])("text with %s stays text", async (_name, body, type, expected) => {
    expect((await exchange("/raw", { body, headers: { "content-type": type } })).payload.request_body).toBe(
      expected,
    );
  });

  test.concurrent.each([
    ["gzip", gzipSync],
    ["deflate", deflateSync],
    ["deflate", deflateRawSync],
    ["br", brotliCompressSync],
    ["deflate, gzip", (text) => gzipSync(deflateSync(text))],
  ])("a request in %s is inflated: whole, a bomb, or cut short", async (coding, compress) => {
    const send = async (text) =>
      (await exchange("/raw", { body: compress(text), headers: { "content-encoding": coding } })).payload;
    const noise = randomBytes(8 * CAP).toString("hex");
    const [small, bomb, long] = await Promise.all(["hello", "a".repeat(2 ** 22), noise].map(send));
    expect(small.request_body).toBe("hello");
    expect(small.flags).not.toContain("request_truncated");
    expect([bomb.request_body, long.request_body]).toEqual(["a".repeat(CAP), noise.slice(0, CAP)]);
    for (const { flags } of [bomb, long]) expect(flags).toContain("request_truncated");
  });

  test.concurrent.each(["gzip", "deflate", "br"])(
    "a response that middleware compresses with %s",
    async (coding) => {
      const { response, payload } = await exchange("/text/200", { headers: { "accept-encoding": coding } });
      expect(response.headers["content-encoding"]).toBe(coding);
      expect(payload).toMatchObject({ response_body: "é".repeat(200), flags: [] });
    },
  );

  test.concurrent("gzip that its sender cut short gives what there is", async () => {
    const body = gzipSync("hello there").subarray(0, -8);
    const { payload } = await exchange("/raw", { body, headers: { "content-encoding": "gzip" } });
    expect([payload.request_body, payload.flags[0]]).toEqual(["hello there", "request_truncated"]);
  });

  test.concurrent.each(["gzip", "br", "rot13"])("what is not really %s is left out", async (coding) => {
    const { payload } = await exchange("/raw", {
      body: "plain text",
      headers: { "content-encoding": coding },
    });
    expect(payload).toMatchObject({ request_body: "", flags: ["request_undecodable"] });
    expect(app.stderr).toBe("");
  });

  test.concurrent("what is stored is what was sent", async () => {
    expect((await exchange("/reused")).payload.response_body).toBe("aabb");
    expect((await exchange("/text/5", { method: "HEAD" })).payload).toMatchObject({
      response_body: "",
      flags: [],
    });
  });

  test.concurrent("back-pressure holds in both directions", async () => {
    const body = randomBytes(2 ** 24);
    const hash = createHash("sha1").update(body).digest("hex");
    const { response } = await exchange("/slow-reader", { body });
    expect(JSON.parse(response.text)).toEqual({ flowing: null, isHeldBack: true, hash });
    const bare = await box.startApp(APP, { env: { NODE_OPTIONS: "" } });
    expect((await exchange("/fast-writer")).response.text).toBe((await bare.send("/fast-writer")).text);
  });

  test.concurrent("HTTP/2", async () => {
    const { port } = await box.startApp(fixtureApp("diagnostics/bodies-http2.cjs"));
    const session = connect(`http://127.0.0.1:${port}`);
    await session.request({ ":method": "POST", ":path": "/two" }).end("this").toArray();
    session.close();
    expect((await recorded(box, "/two")).payload).toMatchObject({
      request_body: "this",
      response_body: "got this",
      response_headers: { "content-type": "text/plain" },
      flags: [],
    });
  });

  test("they expire before their requests", async () => {
    const [{ sooner }] = await box.sql(
      "SELECT (SELECT max(expires_at) FROM payload_rows) < (SELECT min(expires_at) FROM request_rows) AS sooner",
    );
    expect(sooner).toBeTruthy();
  });
});

test.each([
  ["undefined", []],
  ['{ when: "errors" }', ["GET /status/404", "POST /status/500"]],
  [
    '{ routes: ["/text/*", { route: "/status/:code", methods: ["POST"] }] }',
    ["GET /text/1", "POST /status/500"],
  ],
  [
    "{ when: ({ status, path }) => status === 200 ? path.startsWith('/status') : status.not.there }",
    ["GET /status/200"],
  ],
])("bodies: %s", async (bodies, expected) => {
  const box = sandbox({ config: `module.exports = { bodies: ${bodies} };` });
  const app = await box.startApp(APP);
  for (const path of ["/status/200", "/status/404", "/text/1"]) await app.send(path);
  expect((await app.send("/status/500", { method: "POST", body: "x" })).text).toBe("said");
  await recorded(box, "/status/500");
  const rows = await box.sql(
    "SELECT concat(method, ' ', path) AS call FROM requests WHERE id IN (SELECT request_id FROM payloads) ORDER BY call",
  );
  expect(rows.map(({ call }) => call)).toEqual(expected);
});

test("an app's own methods on the response's prototype still run", async () => {
  const own = sandbox({ config: { bodies: true } });
  const { send } = await own.startApp(fixtureApp("diagnostics/own-response.cjs"));
  expect((await send("/")).headers["x-ended-by"]).toBe("the app");
});
