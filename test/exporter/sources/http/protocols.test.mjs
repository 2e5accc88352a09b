import { once } from "node:events";
import { readFileSync } from "node:fs";
import http2 from "node:http2";
import https from "node:https";
import { connect } from "node:net";
import { beforeAll, describe, expect, test } from "vitest";
import WebSocket from "ws";
import { makeCertificate } from "../../../support/certificate.mjs";
import { sendRaw } from "../../../support/http.mjs";
import { fixtureApp, suiteSandbox } from "../../../support/sandbox.mjs";
import { eventually } from "../../../support/wait.mjs";

const APP = fixtureApp("capture/protocols.cjs");
const box = suiteSandbox();
let app;
let ports;
let ca;

beforeAll(async () => {
  const pem = makeCertificate(box.cwd);
  ca = readFileSync(pem);
  app = await box.startApp(APP, { env: { PEM: pem } });
  ports = await eventually(() => JSON.parse(app.stdout));
});

const rowOf = async (path, query = "") =>
  (await box.requests(1, `path = '${path}' AND query = '${query}'`))[0];
const arrival = (target) => eventually(() => app.stdout.includes(`got ${target}\n`));
const head = (line, ...headers) => `${[line, ...headers].join("\r\n")}\r\n\r\n`;
const closing = (line, ...headers) => head(line, "Host: a", "Connection: close", ...headers);

function open(text) {
  const socket = connect(app.port, "127.0.0.1");
  socket.write(text);
  return socket;
}

async function askHttp2(origin, headers, body) {
  const session = http2.connect(origin, { ca });
  const stream = session.request(headers);
  const bytes = Buffer.concat(await stream.end(body).toArray());
  session.close();
  return bytes;
}

describe.concurrent("HTTP/1", () => {
  test.each([
    ["/head", { status: 201, response_type: "text/csv", scheme: "http", http_version: "1.1" }],
    ["/chunks", { status: 200, response_type: "" }],
    ["/cached", { status: 304 }],
    ["/changed", { status: 200 }],
    ["/gzip", { response_type: "text/plain" }],
    ["/again", { status: 200 }],
    ["/rewrite", { user_agent: "original" }],
  ])("%s is stored as the client got it", async (path, expected) => {
    const { bytes } = await app.send(path, {
      headers: { "accept-encoding": "gzip", "user-agent": "original" },
    });
    expect(await rowOf(path)).toMatchObject({ ...expected, response_bytes: bytes.length, aborted: false });
  });

  test("HEAD sends no body", async () => {
    await app.send("/head?only", { method: "HEAD" });
    expect(await rowOf("/head", "only")).toMatchObject({ response_type: "text/csv", response_bytes: 0 });
  });

  test("request bodies are measured with and without Content-Length, read or not", async () => {
    const body = "é".repeat(50_000);
    await app.send("/upload?chunked", { method: "POST", body, headers: { "transfer-encoding": "chunked" } });
    await app.send("/unread", { method: "POST", body: "12345" });
    expect((await rowOf("/upload", "chunked")).request_bytes).toBe(100_000);
    expect((await rowOf("/unread")).request_bytes).toBe(5);
  });

  test("the target is kept as sent", async () => {
    await Promise.all([app.send("//foo/bar"), app.send("/a/../b?q=a%20b")]);
    expect([(await rowOf("//foo/bar")).status, (await rowOf("/a/../b", "q=a%20b")).status]).toEqual([
      200, 200,
    ]);
  });

  test("one unsampled traceparent, sent twice, gives two rows", async () => {
    const traceId = "0af7651916cd43dd8448eb211c80319c";
    const headers = { traceparent: `00-${traceId}-b7ad6b7169203331-00` };
    await Promise.all([app.send("/traced", { headers }), app.send("/traced", { headers })]);
    const rows = await box.requests(2, `trace_id = '${traceId}'`);
    expect(rows[0].id).not.toBe(rows[1].id);
  });

  test.each([
    ["/forwarded", closing("GET /forwarded HTTP/1.1", "Forwarded: junk"), 200],
    ["/bracket", head("GET /bracket HTTP/1.1", "Host: [", "Connection: close"), 200],
    ["/old", head("GET /old HTTP/1.0"), 200],
    ["/hostless", head("GET /hostless HTTP/1.1"), 400],
    ["/expects", closing("GET /expects HTTP/1.1", "Expect: wonders"), 417],
  ])("odd headers: %s", async (path, text, status) => {
    expect(await sendRaw(app.port, text)).toContain(`HTTP/1.1 ${status}`);
    expect(await rowOf(path)).toMatchObject({ status, ip: "127.0.0.1", aborted: false });
  });

  test("a proxy's X-Forwarded-For is read from the right", async () => {
    await app.send("/proxied", { headers: { "x-forwarded-for": "192.0.2.1, 203.0.113.9" } });
    await app.send("/proxied?v6", { headers: { "x-forwarded-for": "[2001:DB8:0::1]:443" } });
    await app.send("/proxied?junk", { headers: { "x-forwarded-for": "junk" } });
    const rows = await Promise.all(["", "v6", "junk"].map((query) => rowOf("/proxied", query)));
    expect(rows.map(({ ip }) => ip)).toEqual(["203.0.113.9", "2001:db8::1", "127.0.0.1"]);
  });

  test("Expect: 100-continue gives one row with the final status", async () => {
    const ask = (port, target) =>
      sendRaw(port, `${closing(`POST ${target} HTTP/1.1`, "Expect: 100-continue", "Content-Length: 2")}hi`);
    await Promise.all([
      ask(app.port, "/upload?a"),
      ask(ports.asking, "/upload?b"),
      ask(ports.asking, "/refused"),
    ]);
    const rows = await Promise.all([rowOf("/upload", "a"), rowOf("/upload", "b"), rowOf("/refused")]);
    expect(rows.map(({ status }) => status)).toEqual([200, 200, 413]);
  });

  test.each(["/never", "/late"])(
    "a client that hangs up on %s before any response is a 499",
    async (path) => {
      const socket = open(closing(`GET ${path} HTTP/1.1`));
      await arrival(path);
      socket.destroy();
      expect(await rowOf(path)).toMatchObject({ status: 499, aborted: true, response_bytes: 0 });
    },
  );

  test.each([
    ["/partial", { long_lived: false }],
    ["/huge", { long_lived: false }],
    ["/events", { long_lived: true, is_timed: false, response_bytes: 9, duration_tags: [] }],
  ])("a client that hangs up during %s leaves the status that was sent", async (path, expected) => {
    const socket = open(closing(`GET ${path} HTTP/1.1`));
    await once(socket, "data");
    socket.destroy();
    expect(await rowOf(path)).toMatchObject({ status: 200, aborted: true, ...expected });
  });

  test("pipelined requests are answered in turn, or end with their connection", async () => {
    const get = (target) => head(`GET ${target} HTTP/1.1`, "Host: a");
    await sendRaw(app.port, get("/piped?1") + closing("GET /piped?2 HTTP/1.1"));
    const socket = open(get("/never?piped") + get("/piped?3") + get("/piped?4"));
    await arrival("/piped?4");
    socket.destroy();
    const rows = await Promise.all(["1", "2", "3", "4"].map((query) => rowOf("/piped", query)));
    expect(rows.map(({ status, aborted }) => [status, aborted]).join(" ")).toBe(
      "200,false 200,false 499,true 499,true",
    );
  });

  test("https", async () => {
    for (const server of ["https", "secure"]) {
      const [response] = await once(
        https.get(`https://127.0.0.1:${ports[server]}/${server}`, { ca }),
        "response",
      );
      response.resume();
      const expected = { scheme: "https", port: ports[server], http_version: "1.1", response_bytes: 2 };
      expect(await rowOf(`/${server}`)).toMatchObject({ ...expected, aborted: false });
    }
  });
});

describe.concurrent("upgrades and tunnels", () => {
  test("a WebSocket is one long-lived row, and a refused one has the status of the refusal", async () => {
    const socket = new WebSocket(`ws://127.0.0.1:${app.port}/socket`);
    await once(socket, "open");
    socket.send("echo");
    expect(String((await once(socket, "message"))[0])).toBe("echo");
    socket.close();
    await once(new WebSocket(`ws://127.0.0.1:${app.port}/no-socket`), "error");
    // A frame of 2 + 4 bytes, and a closing frame of 2.
    const expected = { status: 101, long_lived: true, aborted: false, response_bytes: 8 };
    expect(await rowOf("/socket")).toMatchObject(expected);
    expect(await rowOf("/no-socket")).toMatchObject({ status: 400, long_lived: false, aborted: false });
  });

  test("CONNECT", async () => {
    await sendRaw(app.port, head("CONNECT allowed.test:443 HTTP/1.1"));
    await sendRaw(app.port, head("CONNECT denied.test:443 HTTP/1.1"));
    const expected = { method: "CONNECT", status: 200, long_lived: true, response_bytes: 6 };
    expect(await rowOf("allowed.test:443")).toMatchObject(expected);
    expect(await rowOf("denied.test:443")).toMatchObject({ status: 403, long_lived: false });
  });
});

describe.concurrent("HTTP/2", () => {
  test.each([
    ["compat", "http", "/head", { status: 201, response_type: "text/csv" }],
    ["secure", "https", "/upload", { status: 200 }],
    ["raw", "http", "/raw", { status: 202, response_type: "text/plain" }],
  ])("%s server", async (server, scheme, path, expected) => {
    const headers = { ":method": "POST", ":path": `${path}?${server}` };
    const bytes = await askHttp2(`${scheme}://127.0.0.1:${ports[server]}`, headers, "four");
    expect(await rowOf(path, server)).toMatchObject({
      ...expected,
      ...{ method: "POST", scheme, host: "127.0.0.1", port: ports[server], http_version: "2.0" },
      ...{ ip: "127.0.0.1", request_bytes: 4, response_bytes: bytes.length, aborted: false },
    });
  });

  test.each([
    ["raw", "/raw/never", "", 499],
    ["compat", "/partial", "h2", 200],
  ])("a lost connection to the %s server", async (server, path, query, status) => {
    const session = http2.connect(`http://127.0.0.1:${ports[server]}`);
    const target = query ? `${path}?${query}` : path;
    session.request({ ":path": target }).on("error", () => {});
    await arrival(target);
    session.destroy();
    expect(await rowOf(path, query)).toMatchObject({ status, aborted: true });
  });

  test("a request that Node refuses itself", async () => {
    const headers = { ":method": "POST", ":path": "/expects?h2", expect: "wonders" };
    await askHttp2(`http://127.0.0.1:${ports.compat}`, headers);
    expect((await rowOf("/expects", "h2")).status).toBe(417);
  });
});

test("responses are the same bytes without reqhouse, and nothing is printed", async () => {
  const bare = await box.startApp(APP, { env: { NODE_OPTIONS: "" } });
  for (const path of ["/head", "/chunks", "/cached", "/gzip", "/again", "/listeners"]) {
    const text = closing(`GET ${path}?compared HTTP/1.1`, "Accept-Encoding: gzip");
    const answer = async ({ port }) => (await sendRaw(port, text)).replace(/Date: .*/, "");
    expect(await answer(app)).toBe(await answer(bare));
  }
  expect(app.stderr).toBe("");
});
