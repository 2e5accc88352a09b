// One real ClickHouse for the whole run. Each sandbox takes a database of its own on it.
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";

const require = createRequire(import.meta.url);

export default async function setup(project) {
  const { Connection, holdingProcess } = require("../../dist/schema/engine/connection.js");
  const { stopEngine } = require("../../dist/schema/engine/embedded.js");
  const dir = mkdtempSync(join(tmpdir(), "reqhouse-engine-"));
  const connection = new Connection({ dir, engine: { memory: 4 * 2 ** 30, idleTimeout: 5000 } });
  const { writerAddress } = await holdingProcess(connection.server());
  project.provide("clickhouse", writerAddress);
  return async () => {
    await holdingProcess(stopEngine(dir));
    rmSync(dir, { recursive: true, force: true });
  };
}
