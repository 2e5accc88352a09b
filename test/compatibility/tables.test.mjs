// An upgrade must open what the versions before it stored.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { expectDelivered } from "../support/migrating.mjs";
import { fixtureApp, sandbox } from "../support/sandbox.mjs";

test("a database of schema version 1 is read whole, and takes new requests", async () => {
  const box = sandbox();
  await sandbox().store.alter(`CREATE DATABASE ${box.database}`);
  const { writer } = await holdingProcess(box.store.connection.server());
  const dump = readFileSync(join(import.meta.dirname, "schema-v1/dump.sql"), "utf8");
  for (const query of dump.split(";\n").filter((sql) => sql.trim())) await writer.command({ query });

  const day = ["--from", "2026-01-15", "--to", "2026-01-16"];
  const [{ id }] = await box.requests(1, "path = '/from-disk'");
  expect(await box.cliRows(["query", "overview", ...day])).toMatchObject([
    { requests: 1, p50_ms: 12.5, over_quota: 1 },
  ]);
  expect((await box.cliRows(["query", "request", "--id", id])).map(({ name }) => name)).toEqual([
    "GET /from-disk?q=caf%C3%A9",
    "SELECT ?",
    "signup",
  ]);
  expect(await box.cliRows(["query", "payload", "--id", id])).toMatchObject([{ response_body: "out" }]);
  expect(await box.cliRows(["query", "top-resources", ...day])).toMatchObject([
    { resource_id: "/from-disk", visits: 1 },
  ]);

  await (await box.startApp(fixtureApp("plain.cjs"))).send("/new");
  await expectDelivered(box, 2);
});
