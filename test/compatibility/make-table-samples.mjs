// Wrote the samples in schema-v1/, once: a released version's definitions and rows, which must never be written again.
// For a new version, deliver the spool samples to an empty store, then:
//   node test/compatibility/make-table-samples.mjs FOLDER
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loadConfig } from "../../dist/config/load.js";
import { holdingProcess } from "../../dist/schema/engine/connection.js";
import { Store } from "../../dist/schema/store/store.js";

async function dump(store, folder) {
  const { writer } = await store.server();
  // Views last, so that loading the rows does not feed the rollups a second time.
  const objects =
    await store.select(`SELECT name, engine, replaceAll(formatQuery(create_table_query), currentDatabase() || '.', '') AS sql
    FROM system.tables WHERE database = currentDatabase() ORDER BY engine LIKE '%View', name LIKE '%_stats', name`);
  const steps = [];
  for (const { name, engine, sql } of objects) {
    steps.push(sql);
    if (engine.endsWith("View")) continue;
    const rows = await (
      await writer.exec({
        query: `SELECT * FROM ${name} FORMAT SQLInsert`,
        clickhouse_settings: { output_format_sql_insert_table_name: name },
      })
    ).stream.toArray();
    if (rows.length > 0) steps.push(String(Buffer.concat(rows)).trim().replace(/;$/, ""));
  }
  mkdirSync(folder);
  writeFileSync(join(folder, "dump.sql"), steps.map((sql) => `${sql};\n`).join("\n"));
  await store.close();
}

await holdingProcess(dump(new Store(loadConfig()), process.argv[2]));
