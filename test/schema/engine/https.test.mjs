import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { createServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { makeCertificate } from "../../support/certificate.mjs";
import { fixtureApp, sandbox } from "../../support/sandbox.mjs";

test("a server behind HTTPS is written and read, if its certificate is trusted", async () => {
  const box = sandbox();
  const pem = makeCertificate(box.cwd);
  const url = new URL(box.url);
  const plainPort = Number(url.port);
  const proxy = createServer({ key: readFileSync(pem), cert: readFileSync(pem) }, (client) => {
    const upstream = connect(plainPort, "127.0.0.1").on("error", () => client.destroy());
    client
      .on("error", () => upstream.destroy())
      .pipe(upstream)
      .pipe(client);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  url.protocol = "https:";
  url.port = proxy.address().port;

  const untrusted = await box.cli(["query", "endpoints"], { env: { REQHOUSE_CLICKHOUSE_URL: url.href } });
  expect(untrusted).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/cannot reach .*self.signed certificate/),
  });

  const env = { REQHOUSE_CLICKHOUSE_URL: url.href, NODE_EXTRA_CA_CERTS: pem };
  const app = await box.startApp(fixtureApp("plain.cjs"), { env });
  for (const path of ["/a/1", "/a/2"]) await app.send(path);
  await box.requests(2);
  expect(await box.cliRows(["query", "endpoints"], { env })).toMatchObject([
    { endpoint: "/a/:id", requests: 2 },
  ]);
});
