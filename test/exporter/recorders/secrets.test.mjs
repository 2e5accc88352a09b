import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";
import { freePort } from "../../support/wait.mjs";
import { recorded } from "./recorded.mjs";

const APP = fixtureApp("diagnostics/secrets.cjs");
const JSON_TYPE = { "content-type": "application/json" };
/** Every secret holds this word, which no escaping changes, at its start and at its end. */
const plant = (name) => `PLANTED${name}PLANTED`;

async function sendSecrets(app) {
  const value = plant(' "é/+&\\ ');
  const post = (path, body, headers) => app.send(path, { method: "POST", body, headers });
  const multipart = (rest) =>
    Buffer.from(
      `--b\r\nContent-Disposition: form-data; name="password"\r\n\r\n${plant("part")}${rest}`,
      "latin1",
    );
  const responses = await Promise.all([
    post(`/explicit?${new URLSearchParams({ v: value })}`, gzipSync(JSON.stringify({ value })), {
      ...JSON_TYPE,
      "content-encoding": "gzip",
      "accept-encoding": "br",
      "user-agent": encodeURIComponent(value),
    }),
    // The cap falls inside the value.
    post("/explicit", JSON.stringify({ pad: "x".repeat(2020), value }), JSON_TYPE),
    post(`/login?api_key=${plant("query")}`, JSON.stringify({ user: { password: value } }), {
      ...JSON_TYPE,
      authorization: `Bearer ${plant("bearer")}`,
      cookie: `theme=${plant("cookie")}`,
      "x-api-key": plant("header"),
    }),
    post("/login", String(new URLSearchParams({ new_password: value })), {
      "content-type": "application/x-www-form-urlencoded",
    }),
    post("/login", `{"name":"somebody","password": ${plant("malformed")}}`, JSON_TYPE),
    post("/login", multipart("\r\n--b\r\n\r\n\xff\x00\r\n--b--"), {
      "content-type": "multipart/form-data; boundary=b",
    }),
    app.send(`/reset/${plant("path")}`),
    app.send(`/next?to=${encodeURIComponent(`/reset?token=${plant("nested")}`)}`),
    app.send("/page", { headers: { referer: `https://shop.test/reset?token=${plant("referrer")}` } }),
  ]);
  responses.push(
    await app.send("/app.css", { headers: { referer: `https://shop.test/reset/${plant("path")}` } }),
  );
  return responses.length;
}

test("planted secrets are in no spool file and no table", async () => {
  const box = sandbox({ config: { bodies: { maxSize: "2KB" } } });
  const closedPort = `http://127.0.0.1:${await freePort()}/none`;
  const env = { REQHOUSE_CLICKHOUSE_URL: closedPort, COOKIE: plant("set"), ISSUED: plant("issued") };
  const app = await box.startApp(APP, { env });
  const count = await sendSecrets(app);
  expect((await app.stop()).stdout).toContain("PLANTED");

  const files = readdirSync(box.dir, { recursive: true, withFileTypes: true }).filter((file) =>
    file.isFile(),
  );
  const spooled = files.map((file) => readFileSync(join(file.parentPath, file.name), "latin1")).join("");
  expect(spooled).toContain("about [REDACTED]");
  expect(spooled.match(/.{0,60}PLANT.{0,30}/gs)).toBeNull();

  await box.cli(["flush"]);
  await box.requests(count);
  const tables = await box.sql(
    "SELECT name FROM system.tables WHERE database = currentDatabase() AND total_rows > 0",
  );
  const filled = ["request_rows", "entry_rows", "payload_rows", "event_rows", "visit_rows"];
  expect(tables.map(({ name }) => name)).toEqual(expect.arrayContaining(filled));
  for (const { name } of tables) {
    const rows = await box.sql(`SELECT formatRow('TSV', *) AS text FROM ${name}`);
    expect(JSON.stringify(rows).match(/.{0,60}PLANT.{0,30}/g), name).toBeNull();
  }
  const binary = await box.sql("SELECT request_body FROM payloads WHERE has(flags, 'request_base64')");
  expect(binary.map((row) => atob(row.request_body))).toEqual([
    expect.stringContaining("\r\n\r\n[REDACTED]\r\n--b"),
  ]);
});

test("tags and the user are stored, and a redacted value is forgotten with its request", async () => {
  const box = sandbox();
  const app = await box.startApp(APP);
  for (const path of ["/explicit", "/unasked"])
    await app.send(path, { method: "POST", headers: JSON_TYPE, body: '{"value":"marmalade"}' });
  for (const path of ["/tags", "/many-tags"]) await app.send(path);

  expect((await recorded(box, "/explicit", "log")).entries[0].message).toMatch(/^raw \[REDACTED\] /);
  expect((await recorded(box, "/unasked", "log")).entries).toMatchObject([{ message: "marmalade" }]);
  const { request } = await recorded(box, "/tags");
  expect(request.user_id).toBe("abc123");
  expect(request.tags).toEqual({
    plan: "pro",
    seats: "3",
    at: "1970-01-01T00:00:00.000Z",
    user_name: "Ada",
    apiKey: "[REDACTED]",
    nested: "{ a: 1n }",
  });
  const many = (await recorded(box, "/many-tags")).request;
  expect([Object.keys(many.tags).length, many.truncated, many.user_id]).toEqual([
    64,
    ["tags"],
    "9007199254740993",
  ]);
  expect(app.stderr).toBe("");
});

test("every value of many redact() calls is removed, the first and the last", async () => {
  const box = sandbox();
  await (await box.startApp(APP)).send("/many-secrets");
  expect((await recorded(box, "/many-secrets", "log")).entries).toMatchObject([
    { message: "[REDACTED] [REDACTED] card-1000-end" },
  ]);
});

test.each(["", "--require reqhouse/register"])(
  "outside a request the calls do nothing (%j)",
  async (options) => {
    const box = sandbox();
    const script = `const api = require("reqhouse");
    for (const name of ["tag", "identify", "redact", "captureException"]) for (const value of [{ a: 1 }, "x", null]) api[name](value);`;
    const { exited } = box.spawn(box.node, ["-e", script], { env: { NODE_OPTIONS: options } });
    expect(await exited).toEqual({ code: 0, signal: null, stdout: "", stderr: "" });
    expect(readdirSync(box.cwd)).not.toContain(".reqhouse");
  },
);
