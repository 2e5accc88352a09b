import { expect, test } from "vitest";
import { sendRaw } from "../../../support/http.mjs";
import { fixtureApp, sandbox } from "../../../support/sandbox.mjs";

test("a request whose socket goes to another process gets a row, without a made-up status or duration", async () => {
  const box = sandbox();
  const app = await box.startApp(fixtureApp("capture/handover.cjs"));
  expect((await app.send("/plain")).status).toBe(202);
  await sendRaw(app.port, "GET /upgrade HTTP/1.1\r\nHost: a\r\nConnection: Upgrade\r\nUpgrade: x\r\n\r\n");
  const rows = await box.requests(2);
  expect(rows).toMatchObject(
    ["/plain", "/upgrade"].map((path) => ({ path, status: 0, duration_ms: null, aborted: false })),
  );
});
