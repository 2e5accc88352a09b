// Runs only in the project `node24`, beside the capture tests.
import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";
import { eventually } from "../support/wait.mjs";

test("a sandbox's app is recorded on Node.js 24, and so is what it runs by name", async () => {
  const box = sandbox();
  const file = box.write(
    "app.cjs",
    `require("node:http").createServer((_, response) => {
      require("reqhouse").tag({ own: process.version, named: String(require("node:child_process").execSync("node -v")) });
      response.end();
    }).listen(process.env.PORT, "127.0.0.1");`,
  );
  await (await box.startApp(file)).send("/");
  const version = expect.stringMatching(/^v24\./);
  expect(await box.requests(1)).toMatchObject([{ tags: { own: version, named: version } }]);
});

test("a request in zstd is inflated up to the cap, or flagged as undecodable", async () => {
  const CAP = 1024;
  const box = sandbox({ config: { bodies: { maxSize: CAP } } });
  const app = await box.startApp(fixtureApp("diagnostics/bodies.cjs"));
  const compress = (input) =>
    execFileSync(box.node, ["-e", "process.stdout.write(zlib.zstdCompressSync(fs.readFileSync(0)))"], {
      input,
    });
  const noise = randomBytes(8 * CAP).toString("hex");
  const bodies = [...["hello", "a".repeat(2 ** 22), noise].map(compress), "plain text"];
  for (const body of bodies)
    await app.send("/raw", { method: "POST", body, headers: { "content-encoding": "zstd" } });

  const payloads = await eventually(async () => {
    const rows = await box.sql("SELECT request_body, flags FROM payloads ORDER BY timestamp");
    return rows.length === bodies.length && rows;
  });
  const ofRequest = (flag) => flag.startsWith("request_");
  expect(payloads.map(({ request_body, flags }) => [request_body, ...flags.filter(ofRequest)])).toEqual([
    ["hello"],
    ["a".repeat(CAP), "request_truncated"],
    // zstd gives nothing of a block before its end, which lies past the cap here.
    ["", "request_undecodable"],
    ["", "request_undecodable"],
  ]);
  expect(app.stderr).toBe("");
});
