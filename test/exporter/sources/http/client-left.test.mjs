import { connect } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { startPostgres } from "../../../support/databases.mjs";
import { fixtureApp, sandbox } from "../../../support/sandbox.mjs";
import { eventually } from "../../../support/wait.mjs";

test("what a handler does after its client has left is kept, redacted and within the caps", async () => {
  const postgres = await startPostgres();
  onTestFinished(postgres.close);
  const box = sandbox({ config: { recorders: { logs: { maxSize: 100 } } } });
  const app = await box.startApp(fixtureApp("harm/abandoned.cjs"), { env: { POSTGRES_URL: postgres.url } });
  const client = connect(app.port, "127.0.0.1");
  client.write("GET /charge/7?token=planted-7f3a9 HTTP/1.1\r\nHost: shop\r\n\r\n");
  await eventually(() => app.stdout.includes("charging"));
  client.destroy();

  const [row] = await box.requests(1, "aborted");
  expect(row).toMatchObject({ endpoint: "/charge/:id", query_count: 1 });
  expect(row.duration_ms, "ends when the client leaves").toBeLessThan(row.db_ms);
  const entries = () =>
    box.sql(
      `SELECT kind, name, message, count FROM entries WHERE request_id = '${row.id}' ORDER BY position`,
    );
  const messages = async (kind) =>
    (await entries()).filter((entry) => entry.kind === kind).map(({ name, message }) => message || name);

  await app.send("/go");
  const logs = ["charging", "charged", "saved with [REDACTED]"];
  await eventually(async () => expect(await messages("log")).toEqual(logs));
  expect(await messages("query")).toEqual(["SELECT pg_sleep(?)", "SELECT ? AS late"]);

  await app.send("/go");
  await eventually(async () => expect(await messages("exception")).toEqual(["too late"]));
  const stored = (await entries()).filter(({ kind }) => kind === "log");
  expect(stored.length).toBeLessThan(20);
  expect(stored.reduce((sum, { count }) => sum + count, 0)).toBe(503);
  expect(await box.requests(1, "path LIKE '/charge%'")).toEqual([row]);
});
